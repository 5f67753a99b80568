// The JSON that each object of a document was read from, which holds more than glTF-Transform has a place for.
import {
  type ExtensibleProperty,
  ExtensionProperty,
  type IProperty,
  type Nullable,
  PropertyType,
} from '@gltf-transform/core';

/** Any object of a glTF file. */
export interface JsonObject {
  extensions?: Record<string, unknown>;
  extras?: unknown;
  [field: string]: unknown;
}

/** The name under which a document holds raw JSON. It is never written to a file. */
const RAW_JSON = 'SUPPLE_raw_json';

interface RawAttributes extends IProperty {
  json: JsonObject;
}

/** As a property of the document's graph, it follows its owner into clones. */
class RawJson extends ExtensionProperty<RawAttributes> {
  declare extensionName: string;
  declare propertyType: string;
  declare parentTypes: string[];

  protected init(): void {
    this.extensionName = RAW_JSON;
    this.propertyType = 'RawJson';
    this.parentTypes = Object.values(PropertyType);
  }

  protected override getDefaults(): Nullable<RawAttributes> {
    return Object.assign(super.getDefaults() as IProperty, { json: {} });
  }

  getJson(): JsonObject {
    return this.get('json' as never);
  }

  setJson(json: JsonObject): this {
    return this.set('json' as never, json as never);
  }
}

export function setRawJson(property: ExtensibleProperty, json: JsonObject): void {
  property.setExtension(RAW_JSON, new RawJson(property.getGraph()).setJson(json));
}

/** An object as the file has it. One that the baker made has no fields. */
export function rawJson<T = JsonObject>(property: ExtensibleProperty): Partial<T> {
  return (property.getExtension<RawJson>(RAW_JSON)?.getJson() ?? {}) as Partial<T>;
}

/**
 * An extension of the root, a scene, node, mesh, primitive, skin, animation, channel or sampler, as the file has it.
 * Nothing in it has been checked. Its indices are those of the root's lists, such as `listNodes()`.
 */
export function rawExtension<T = Record<string, unknown>>(property: ExtensibleProperty, name: string): T | undefined {
  return (rawJson(property).extensions?.[name] ?? undefined) as T | undefined;
}
