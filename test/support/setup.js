// Node ignores SIGPIPE only until a listener for it has come and gone. A later file's write to a child that has ended
// would then end the worker that they share.
if (process.listenerCount("SIGPIPE") === 0) process.on("SIGPIPE", () => {});
