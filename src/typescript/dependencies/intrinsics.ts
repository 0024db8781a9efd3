/** The globals that the checker looks up by itself, for literals, operators and statements. */
export const INTRINSICS: readonly string[] =
  `Array ReadonlyArray Object Function CallableFunction NewableFunction String Number
  Boolean BigInt RegExp Symbol SymbolConstructor IArguments ThisType TemplateStringsArray NaN Infinity undefined
  Promise PromiseLike PromiseConstructor PromiseConstructorLike Awaited Extract Omit Pick Record
  NonNullable NoInfer
  Iterable Iterator IterableIterator IteratorObject Generator IteratorResult IteratorYieldResult
  IteratorReturnResult AsyncIterable AsyncIterator AsyncIterableIterator AsyncIteratorObject
  AsyncGenerator ArrayIterator MapIterator SetIterator StringIterator ReadableStreamAsyncIterator
  Disposable AsyncDisposable ImportCallOptions ImportAttributes AbstractModuleSource
  TypedPropertyDescriptor ClassDecoratorContext ClassMethodDecoratorContext
  ClassGetterDecoratorContext ClassSetterDecoratorContext ClassAccessorDecoratorContext
  ClassAccessorDecoratorTarget ClassAccessorDecoratorResult ClassFieldDecoratorContext`.split(
    /\s+/,
  );
