using RxPrivacy.Kafka.Reading;
using RxPrivacy.Kafka.Surveys;
using RxPrivacy.Soak.Harness;
using RxPrivacy.State;
using RxPrivacy.Storage.Sqlite;

namespace RxPrivacy.Kafka.Tests.Surveys;

public sealed class SurveyTests
{
    private static readonly string[] Topics = ["t"];

    [Fact]
    public void Verdicts_FollowFromTheOffset_ThroughThinningAndARestart()
    {
        var random = new Random(6);
        var dropped = 0;
        for (var round = 0; round < 2000; round++)
        {
            var surveys = RandomSurveys(random);
            var thinned = Thinned(surveys);
            dropped += surveys.Count - thinned.Count;
            var cursors = Restarted(thinned, random);

            foreach (var cursor in cursors["t"])
            {
                var partition = cursor.Partition.Partition.Value;
                for (var offset = cursor.Next; offset < surveys[^1].EndOf(0, partition); offset++)
                {
                    cursor.Reach(offset);
                    var fences = surveys.Where(survey => survey.EndOf(0, partition) <= offset).Select(survey => survey.Due);
                    Assert.Equal(fences.DefaultIfEmpty().Max(), cursor.Promised);
                    Assert.Equal(surveys.First(survey => survey.EndOf(0, partition) > offset).Horizon, cursor.Horizon);
                }
            }
        }

        Assert.InRange(dropped, 2000, int.MaxValue);
    }

    [Fact]
    public void Log_KeepsOnlyWhatIsUnread()
    {
        using var rig = new Rig(ticks: null);
        using (var host = rig.Host(0))
        {
            for (var tick = 1; tick <= 15; tick++)
            {
                rig.Feed(tick - 1, tick, count: 5);
                host.Clock.Set(rig.Timeline.StartOf(tick));
                rig.AwaitTicks(tick);
            }
        }

        using var store = new SqliteStateStore(Path.Combine(rig.State, StateFolder.SurveysName));
        Assert.InRange(store.Read("$surveys").Count(), 1, 5);
    }

    [Fact]
    public void DamagedLog_IsRefusedByName_AndMayBeDeleted()
    {
        using var rig = new Rig();
        rig.Feed(0, 12);
        rig.Advance(3);
        var log = Path.Combine(rig.State, StateFolder.SurveysName);
        File.WriteAllText(log, new string('x', 5000));

        Assert.Contains($"{log} is damaged", Assert.IsType<PrivacyBudgetException>(rig.Host().Outcome()).Message);

        File.Delete(log);
        rig.Host().Finish();
        Assert.Empty(rig.Faults(12));
    }

    [Fact]
    public void InputThatShrinksWhileItRuns_IsRefused()
    {
        using var rig = new Rig(faults: true);
        rig.Feed(0, 12);

        // Under a new id it could be refused for that first, depending on when a survey falls.
        var host = rig.Host(3, new() { WrapAdmin = new FakeCluster { IdOfEveryTopic = "same" }.Wrap });
        rig.AwaitTicks(3);

        rig.Broker.DeleteTopic(rig.Input);
        _ = Record.Exception(() => rig.CreateTopic(rig.Input, Rig.Partitions));

        Assert.Contains("deleted or truncated", Assert.IsType<PrivacyBudgetException>(host.Outcome()).Message);
    }

    // Now and then the clock steps back, and a partition is added.
    private static List<Survey> RandomSurveys(Random random)
    {
        List<Survey> surveys = [new(10, 110, [[random.Next(3)]])];
        while (surveys.Count < 10)
        {
            var last = surveys[^1];
            var added = random.Next(8) == 0 ? new long[1] : [];
            long[] ends = [.. last.Ends[0].Concat(added).Select(end => end + (random.Next(3) == 0 ? 2 : 0))];
            surveys.Add(new(last.Due + Step(), last.Horizon + Step(), [ends]));
        }

        return surveys;

        long Step() => random.GetItems<long>([0, 0, 0, 0, 1, 1, -1], 1)[0];
    }

    private static List<Survey> Thinned(List<Survey> surveys)
    {
        List<Survey> kept = [];
        foreach (var survey in surveys)
        {
            if (kept is [.., var before, var last] && last.AddsNothingBetween(before, survey))
                kept.RemoveAt(kept.Count - 1);

            kept.Add(Survey.FromBytes(survey.ToBytes()));
        }

        return kept;
    }

    // Some surveys are applied and partly read, the cursors are saved and loaded, and the unpassed surveys come again.
    private static CursorTable Restarted(List<Survey> surveys, Random random)
    {
        var before = new CursorTable();
        var applied = surveys[..random.Next(surveys.Count)];
        applied.ForEach(survey => survey.ApplyTo(before, Topics));
        foreach (var cursor in before["t"])
            cursor.Reach(random.NextInt64(cursor.Surveyed + 1));

        var store = new MemoryStore();
        before.Save(store);
        var after = CursorTable.Load(store);
        foreach (var survey in surveys.Skip(applied.TakeWhile(survey => survey.IsPassedBy(before, Topics)).Count()))
            survey.ApplyTo(after, Topics);

        return after;
    }
}
