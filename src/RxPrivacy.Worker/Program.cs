using RxPrivacy.Worker.Commands;
using RxPrivacy.Worker.Shell;

using var terminal = Terminal.OfProcess();
MemoryFailure.WatchAllThreads(terminal.Error);
return await CommandTable.RunAsync(args, terminal);
