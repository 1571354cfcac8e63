using System.Runtime.ExceptionServices;

namespace RxPrivacy.Worker.Commands;

/// <summary>Turns running out of memory into one line of advice, on whichever thread it happens.</summary>
internal static class MemoryFailure
{
    public const string Message =
        "error: out of memory. Give the process more (a container's limit, or DOTNET_GCHeapHardLimit), or use fewer keys, "
        + "a longer tick, shorter windows or, for replay, a shorter range. docs/limits.md says what takes memory.";

    private const int ReserveBytes = 4 << 20;

    private static readonly Lock Gate = new();

    // Given up when memory runs out, so that there is room to say so and to end in order.
    private static byte[]? _reserve;

    // Where the line was last written. Several threads may run out together, and only the first says so.
    private static TextWriter? _told;

    /// <summary>Ends the process with the line and exit code 1 if a thread that nobody waits for runs out of memory.</summary>
    public static void WatchAllThreads(TextWriter error)
    {
        Func<Exception, bool> handler = failure =>
        {
            if (TryReport(failure, error))
                Environment.Exit(ExitCode.Failed);

            return false;
        };

        // Code needs memory when it first runs, so all that leads up to the line is run now, to no effect.
        handler(new InvalidOperationException());
        TryReport(new InsufficientMemoryException(), TextWriter.Null);
        error.Write("");
        using (var stream = Console.OpenStandardError())
            stream.Write([]);

        _reserve = GC.AllocateUninitializedArray<byte>(ReserveBytes);
        ExceptionHandling.SetUnhandledExceptionHandler(handler);
    }

    /// <summary>Writes the line if a lack of memory caused the failure, and returns whether it did cause it.</summary>
    public static bool TryReport(Exception? failure, TextWriter error)
    {
        if (!IsLackOfMemory(failure))
            return false;

        lock (Gate)
        {
            GiveUpReserve();
            if (_told != error)
                error.WriteLine(Message);

            _told = error;
        }

        return true;
    }

    // Under a limit on the heap, a large object's room serves small ones only once it has gone back to the system.
    private static void GiveUpReserve()
    {
        if (_reserve is null)
            return;

        _reserve = null;
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }

    // Memory has run out, so this must allocate nothing, and not even an enumerator.
    private static bool IsLackOfMemory(Exception? failure)
    {
        if (failure is null)
            return false;
        if (failure is not AggregateException { InnerExceptions: var causes })
            return failure is OutOfMemoryException || IsLackOfMemory(failure.InnerException);

        for (var i = 0; i < causes.Count; i++)
        {
            if (IsLackOfMemory(causes[i]))
                return true;
        }

        return false;
    }
}
