// `.Name`: a method, a struct's field or a map's key.
import { suggestion } from "../../base/nearest.ts";
import { quote } from "../../base/printable.ts";
import { TemplateError } from "../syntax/source.ts";
import { type ByteString, toText } from "../values/byte_string.ts";
import type { GoFunction, GoType } from "../values/types.ts";
import { GoMap, indirect, Pointer, Struct, typeName, typeOf, type Value } from "../values/value.ts";
import { type Argument, type Call, compileCall } from "./calls.ts";

export interface FieldSite {
  readonly at: number;
  readonly name: ByteString;
  readonly args: readonly Argument[];
  /** A missing key is an error. */
  readonly strict: boolean;
}

export function compileField(site: FieldSite): Call {
  const { at, name, strict } = site;
  // A place in a template nearly always meets one type, so what the name means there is worked out once.
  let knownType: GoType | undefined;
  let access: Call;
  return (frame, receiver) => {
    if (receiver === undefined && !strict) return undefined;
    const target = receiver instanceof Pointer ? indirect(receiver) : receiver;
    const type = typeOf(target);
    if (type === undefined) {
      throw new TemplateError(`cannot take ${quote(toText(name))} from nil or a missing value`, at);
    }
    if (type !== knownType) {
      access = accessor(site, target, type);
      knownType = type;
    }
    return access(frame, target);
  };
}

function accessor(site: FieldSite, target: Value, type: GoType): Call {
  const { at, name, args, strict } = site;
  const shown = toText(name);
  const call = (method: GoFunction): Call => compileCall(method, { at, name: shown, args }, true);
  if (target instanceof Pointer) {
    const method = methodOf(type.element!, name);
    if (!method?.acceptsNil) throw new TemplateError(`cannot take ${quote(shown)} from a nil ${type.name}`, at);
    const onNil = call(method);
    return (frame) => onNil(frame, null);
  }
  const method = methodOf(type, name);
  if (method) return call(method);

  const isKey = target instanceof GoMap;
  if (!isKey && !(isPublic(name) && type.fields?.has(name))) {
    throw new TemplateError(`type ${typeName(target)} has no field ${quote(shown)}${fieldHint(type, shown)}`, at);
  }
  if (args.length > 0) throw new TemplateError(`${quote(shown)} is not a method, so it takes no arguments`, at);
  if (!isKey) return (_, struct) => (struct as Struct).field(name);
  return (_, map) => {
    const value = (map as GoMap).entries.get(name);
    if (value === undefined && strict) throw new TemplateError(`map has no entry for key ${quote(shown)}`, at);
    return value;
  };
}

function methodOf(type: GoType, name: ByteString): GoFunction | undefined {
  return type.methods?.get(name) ?? type.pointerMethods?.get(name);
}

function isPublic(name: string): boolean {
  return name < "_";
}

function fieldHint({ fields, methods, pointerMethods }: GoType, name: string): string {
  const names = [fields, methods, pointerMethods].flatMap((table) => Array.from(table?.keys() ?? []));
  if (name === "Env" && !names.includes(name)) return "; inside range and with, write $.Env";
  return suggestion(name, names.filter(isPublic)) || (names.includes("Env") ? `; variables are under .Env` : "");
}
