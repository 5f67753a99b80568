// The glTF file behind a document. The bake is written into a copy of it, so that what the baker never read survives.
import type { Accessor, Document, GLTF } from '@gltf-transform/core';

export interface SourceAccessor {
  index: number;
  /** What the file's own bytes give, unless Draco held it. An accessor with another array has changed. */
  stored?: unknown;
}

export interface SourceFile {
  json: GLTF.IGLTF;
  /** The bytes of each buffer view, without meshopt compression. */
  views: Uint8Array[];
  /** Of each image. */
  images: Uint8Array[];
  /** The chunks of a GLB that follow its binary one. */
  trailer: Uint8Array;
  accessors: Map<Accessor, SourceAccessor>;
}

const sources = new WeakMap<Document, SourceFile>();

export function setSourceFile(document: Document, file: SourceFile): void {
  sources.set(document, file);
}

/** None for a model of another format. */
export function sourceFileOf(document: Document): SourceFile | undefined {
  return sources.get(document);
}

/** Disposes of accessors, and lets others take their places in the file. */
export function releaseAccessors(document: Document, accessors: Accessor[]): void {
  for (const accessor of accessors) {
    sources.get(document)?.accessors.delete(accessor);
    accessor.dispose();
  }
}
