/** A function's failure. The evaluator adds the place and the function's name. The message holds no argument's value. */
export class FunctionError extends Error {}
