using BenchmarkDotNet.Running;
using RxPrivacy.Benchmarks;

if (args is ["scaling"])
    Scaling.Print(Console.Out);
else if (args is ["growth"])
    ParserGrowth.Print(Console.Out);
else if (args is ["capped-replay"])
    CappedReplay.Print(Console.Out);
else if (args is ["throughput"])
    Throughput.Print(Console.Out);
else if (args is ["streamiz"])
    await StreamizRun.PrintAsync(Console.Out);
else if (args is ["ahead"])
    AheadCosts.Print(Console.Out);
else if (args is ["idle"])
    Idle.Print(Console.Out);
else
    BenchmarkSwitcher.FromAssembly(typeof(Scaling).Assembly).Run(args);
