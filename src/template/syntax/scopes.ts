import type { ByteString } from "../values/byte_string.ts";

/** The variables that are visible at one point of a template, and what is known of each. */
export class Scopes<Info> {
  readonly #visible = new Map<ByteString, Info | undefined>();
  /** What each declaration hid, in order. */
  readonly #hidden: [ByteString, Info | undefined][] = [];

  /** `root` describes `$`. */
  constructor(root: Info) {
    this.#visible.set("$", root);
  }

  find(name: ByteString): Info | undefined {
    return this.#visible.get(name);
  }

  declare(name: ByteString, info: Info): void {
    this.#hidden.push([name, this.#visible.get(name)]);
    this.#visible.set(name, info);
  }

  /** Returns the function that forgets what was declared since. */
  open(): () => void {
    const count = this.#hidden.length;
    return () => {
      for (const [name, info] of this.#hidden.splice(count).reverse()) this.#visible.set(name, info);
    };
  }
}
