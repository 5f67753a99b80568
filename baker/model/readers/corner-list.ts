/** The corners of triangles. Each is indices into a mesh's positions, texture coordinates and normals; -1 for none. */
export class CornerList {
  length = 0;
  private indices = new Int32Array(9);

  push(position: number, uv: number, normal: number): void {
    if (3 * this.length === this.indices.length) {
      const longer = new Int32Array(2 * this.indices.length);
      longer.set(this.indices);
      this.indices = longer;
    }
    this.set(this.length++, position, uv, normal);
  }

  set(corner: number, position: number, uv: number, normal: number): void {
    this.indices[3 * corner] = position;
    this.indices[3 * corner + 1] = uv;
    this.indices[3 * corner + 2] = normal;
  }

  position(corner: number): number {
    return this.indices[3 * corner];
  }

  uv(corner: number): number {
    return this.indices[3 * corner + 1];
  }

  normal(corner: number): number {
    return this.indices[3 * corner + 2];
  }

  /** Adds a corner of another list. */
  copy(from: CornerList, corner: number): void {
    this.push(from.position(corner), from.uv(corner), from.normal(corner));
  }
}
