using System.Globalization;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Soak.Runs;

switch (args)
{
    case ["soak", .. var rest]:
        using (var soak = new SoakRun(seed: Number(rest, 1, 1), lead: TimeSpan.FromSeconds(20), Console.Out))
            return Verdict(soak.Run(Number(rest, 0, 200)));

    case ["standby", .. var rest]:
        using (var soak = new StandbySoak(seed: Number(rest, 1, 1), Console.Out))
            return Verdict(soak.Run(Number(rest, 0, 100)));

    case ["sample", var folder]:
        StateSample.WriteAll(folder);
        return 0;

    case ["crash-at", var step, var now, var pipeline]:
        return await CrashAt.RunAsync(Enum.Parse<Step>(step), long.Parse(now, CultureInfo.InvariantCulture), pipeline);

    case ["coded", var settings]:
        return await CodedWorker.RunAsync(settings);

    case ["kept", var folder, var users]:
        return KeptProgram.Run(folder, int.Parse(users, CultureInfo.InvariantCulture));

    case ["fill-heap"]:
        return FillHeap.Run();

    default:
        Console.Error.WriteLine("""
            Each run starts its own embedded broker on loopback, and ends by itself.
              soak [FAULTS=200] [SEED=1]   kill a worker and break its broker at random, then check every tick
              standby [FAULTS=100] [SEED=1]
                                           the same with two standbys, freezes, and a PostgreSQL server of its own
              sample FOLDER                write the stored samples of the present state format
            """);
        return 2;
}

static int Verdict(List<string> faults)
{
    faults.Take(20).ToList().ForEach(Console.WriteLine);
    Console.WriteLine(faults.Count == 0
        ? "No tick is missing, none has two values, and every value equals the oracle's."
        : $"{faults.Count} faults.");
    return faults.Count == 0 ? 0 : 1;
}

static int Number(string[] arguments, int place, int otherwise) =>
    place < arguments.Length ? int.Parse(arguments[place], CultureInfo.InvariantCulture) : otherwise;
