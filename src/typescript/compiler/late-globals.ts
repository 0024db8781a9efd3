/**
 * The checker looks for these global types only when some code needs them. If one is then no interface
 * or class, or has other type parameters, the error goes to its declaration. So whether that file
 * shows it depends on the files that were checked before.
 */

const BY_ARITY: readonly string[] = [
  `AbstractModuleSource AsyncDisposable BigInt Disposable ImportAttributes ImportCallOptions ImportMeta
  Symbol SymbolConstructor TemplateStringsArray`,
  `ArrayIterator ClassDecoratorContext IteratorReturnResult IteratorYieldResult MapIterator Promise
  PromiseLike ReadableStreamAsyncIterator SetIterator StringIterator TypedPropertyDescriptor`,
  `ClassAccessorDecoratorContext ClassAccessorDecoratorResult ClassAccessorDecoratorTarget
  ClassFieldDecoratorContext ClassGetterDecoratorContext ClassMethodDecoratorContext
  ClassSetterDecoratorContext`,
  `AsyncGenerator AsyncIterable AsyncIterableIterator AsyncIterator AsyncIteratorObject Generator
  Iterable IterableIterator Iterator IteratorObject`,
];

/** How many type parameters each must have, since 5.6. */
export const LATE_GLOBALS: ReadonlyMap<string, number> = new Map(
  BY_ARITY.flatMap((names, arity) => names.split(/\s+/).map((name) => [name, arity] as const)),
);
