import type { CallContext, FunctionTable } from "../../values/function.ts";

/** For functions that can take long enough to delay a stop: each call begins with a checkpoint. */
export function slow(functions: FunctionTable): FunctionTable {
  return Object.fromEntries(
    Object.entries(functions).map(([name, callee]) => {
      const run = (...args: never[]): unknown => {
        (args.at(-1)! as CallContext).host.checkpoint();
        return callee.run(...args);
      };
      return [name, { ...callee, run }];
    }),
  );
}
