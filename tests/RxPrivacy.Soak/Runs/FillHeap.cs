using RxPrivacy.Worker.Commands;

namespace RxPrivacy.Soak.Runs;

/// <summary>Fills a limited heap with small objects that stay alive, on a thread that catches nothing.</summary>
internal static class FillHeap
{
    private static readonly LinkedList<long> Hoard = [];

    public static int Run()
    {
        if (Environment.GetEnvironmentVariable("DOTNET_GCHeapHardLimit") is null)
            throw new InvalidOperationException("Set DOTNET_GCHeapHardLimit, or this would take all the machine's memory.");

        MemoryFailure.WatchAllThreads(Console.Error);
        var thread = new Thread(Fill) { IsBackground = true };
        thread.Start();
        thread.Join();
        return 0;
    }

    private static void Fill()
    {
        while (true)
            Hoard.AddLast(0);
    }
}
