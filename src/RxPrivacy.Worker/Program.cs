using RxPrivacy.Worker.Commands;

using var terminal = Terminal.OfProcess();
MemoryFailure.WatchAllThreads(terminal.Error);
return await CommandTable.RunAsync(args, terminal);
