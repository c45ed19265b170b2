import { FunctionError } from "../values/function.ts";
import {
  Channel,
  GoMap,
  indirect,
  Integer,
  integerOf,
  Slice,
  sortedKeys,
  typeName,
  type Value,
} from "../values/value.ts";

/** The place of a `range` in what it goes through. */
export class Cursor {
  key: Value;
  item: Value;
  #index = 0;
  readonly #keys: readonly Value[] | undefined;
  /** A list's or map's items as they were at the start, or else the function that makes each. */
  readonly #items: readonly Value[] | ((index: number) => Value);

  constructor(subject: Value, wantsKeys: boolean) {
    const value = indirect(subject);
    const count = integerOf(value);
    if (value instanceof Slice) {
      this.#items = value.items;
    } else if (value instanceof GoMap) {
      this.#keys = sortedKeys(value);
      this.#items = this.#keys.map((key) => value.entries.get(key));
    } else if (value instanceof Channel) {
      this.#items = () => value.items.next().value;
    } else if (value === undefined) {
      this.#items = [];
    } else if (count === undefined) {
      throw new FunctionError(`range cannot go through a value of type ${typeName(value)}`);
    } else if (wantsKeys) {
      throw new FunctionError("range over a number takes only one variable");
    } else {
      this.#items = (index) =>
        index >= count ? undefined : value instanceof Integer ? new Integer(value.type, BigInt(index)) : index;
    }
  }

  /** Moves to the next item, if there is one. */
  advance(): boolean {
    const index = this.#index++;
    const items = this.#items;
    this.key = this.#keys ? this.#keys[index] : index;
    if (typeof items === "function") return (this.item = items(index)) !== undefined;
    this.item = items[index];
    return index < items.length;
  }
}
