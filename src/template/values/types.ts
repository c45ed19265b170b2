// Go's types, as far as a template can tell them apart. Two types are the same when their names are.

export type IntegerKind = `${"int" | "uint"}${"" | 8 | 16 | 32 | 64}`;
export type Kind =
  | IntegerKind
  | "bool"
  | "string"
  | "float64"
  | "complex128"
  | "slice"
  | "map"
  | "struct"
  | "ptr"
  | "chan"
  | "interface";

/** A function or method as the evaluator sees it. function.ts declares them with checked types. */
export interface GoFunction {
  readonly parameters: readonly GoType[];
  /** The type of any further arguments, which arrive as one array. */
  readonly rest: GoType | undefined;
  /** A method that takes a nil pointer, as `null`. */
  readonly acceptsNil?: boolean;
  readonly run: (...args: never[]) => unknown;
}

/** `Argument` is what a function receives for a parameter of this type. */
export class GoType<Argument = unknown> {
  declare readonly argument: Argument;
  /** What a slice, map or channel holds, or a pointer points to. */
  element: GoType | undefined;
  key: GoType | undefined;
  /** In order of declaration. Names in lower case are private: only fmt shows them. */
  fields: ReadonlyMap<string, GoType> | undefined;
  methods: ReadonlyMap<string, GoFunction> | undefined;
  /** Methods with a pointer receiver. A template can call them on a struct, but fmt sees them only on a pointer. */
  pointerMethods: ReadonlyMap<string, GoFunction> | undefined;
  /** For a named slice or map, the name of the plain type, which may stand in for it. */
  underlying: string | undefined;
  /** Turns a value of this type into `Argument`, where the two differ. */
  unwrap: ((value: never) => unknown) | undefined;

  /** `name` is what `%T` prints. */
  constructor(readonly name: string, readonly kind: Kind, details?: Partial<Omit<GoType, "name" | "kind">>) {
    Object.assign(this, details);
  }
}

/** Gives `type` its methods. One named String is what fmt prints. */
export function defineMethods(
  type: GoType,
  methods: Readonly<Record<string, GoFunction>>,
  receiver: "value" | "pointer" = "value",
): void {
  type[receiver === "value" ? "methods" : "pointerMethods"] = new Map(Object.entries(methods));
}
