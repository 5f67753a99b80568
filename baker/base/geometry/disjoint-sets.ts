/** Union-find over the natural numbers. A set is named by its least member. */
export class DisjointSets {
  private readonly parents: number[] = [];

  find(member: number): number {
    const { parents } = this;
    while (parents.length <= member) parents.push(parents.length);
    let at = member;
    while (parents[at] !== at) {
      parents[at] = parents[parents[at]];
      at = parents[at];
    }
    return at;
  }

  /** Says whether they were apart. */
  join(a: number, b: number): boolean {
    const first = this.find(a);
    const second = this.find(b);
    this.parents[Math.max(first, second)] = Math.min(first, second);
    return first !== second;
  }
}
