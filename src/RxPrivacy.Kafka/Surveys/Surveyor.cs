using System.Diagnostics;
using System.Runtime.ExceptionServices;
using Confluent.Kafka;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Context;

namespace RxPrivacy.Kafka.Surveys;

/// <summary>
/// Asks the brokers how far the input reaches: when a tick falls due, and ten times a second besides. Surveys decide
/// which events are late or too far ahead, so no record may be able to delay one. This therefore has a thread and a
/// client of its own, reads no record, and waits for nothing but the clock and the brokers.
/// </summary>
internal sealed class Surveyor
{
    private const int ClockPollMilliseconds = 5;

    // A record is read only once a survey has seen it, so this is also how long a record can wait.
    private static readonly TimeSpan BetweenSurveys = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan BetweenPartitionCounts = TimeSpan.FromSeconds(2);

    private readonly PipelineContext _context;
    private readonly SurveyRules _rules;
    private readonly int[] _partitionCounts;
    private readonly object _gate = new();
    private readonly List<Survey> _uncollected = [];
    private ExceptionDispatchInfo? _failure;
    private long _partitionsCountedAt;

    /// <summary>Starts to survey, until the pipeline's own connection is closed.</summary>
    public Surveyor(PipelineContext context, Connection pipeline)
    {
        _context = context;
        _rules = new(context.Definition, () => context.Grid);
        _partitionCounts = new int[context.Inputs.Count];
        var stop = new CancellationTokenSource();
        var thread = new Thread(() => Run(pipeline.Clients, stop.Token)) { IsBackground = true, Name = "RxPrivacy surveys" };
        thread.Start();
        pipeline.OnClose(() =>
        {
            stop.Cancel();
            thread.Join();
            stop.Dispose();
        });
    }

    /// <summary>The surveys taken since the last call, oldest first. It throws what the surveying thread failed with.</summary>
    public List<Survey> Collect(int waitMilliseconds)
    {
        lock (_gate)
        {
            if (_uncollected.Count == 0)
                Monitor.Wait(_gate, waitMilliseconds);

            _failure?.Throw();
            List<Survey> surveys = [.. _uncollected];
            _uncollected.Clear();
            return surveys;
        }
    }

    private void Run(ClientFactory clients, CancellationToken stop)
    {
        try
        {
            using var connection = new Connection(clients, _context.SurveyVitals, stop);
            SurveyUntilTheEnd(connection);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // The pipeline is stopping.
        }
        catch (Exception failure)
        {
            lock (_gate)
                _failure = ExceptionDispatchInfo.Capture(failure);
        }
    }

    private void SurveyUntilTheEnd(Connection connection)
    {
        Survey? latest = null;
        while (true)
        {
            latest = Take(connection, latest);
            HandOver(latest);
            connection.Vitals.Working();
            if (_rules.IsLast(latest))
                return;

            AwaitNextTurn(latest, connection.Stop);
        }
    }

    private Survey Take(Connection connection, Survey? previous)
    {
        // The clock is read before the brokers are asked, so that no fence is set early.
        var due = _rules.DueAt(_context.Now);
        if (due != previous?.Due || Stopwatch.GetElapsedTime(_partitionsCountedAt) >= BetweenPartitionCounts)
            CountPartitions(connection);

        var partitions = _context.Inputs.Select(PartitionsOf).ToList();
        var offsets = connection.EndOffsets([.. partitions.SelectMany(ofTopic => ofTopic)], ConfirmIds);
        long[][] ends = [.. partitions.Select(ofTopic => Array.ConvertAll(ofTopic, partition => offsets[partition]))];

        // It is read again after their answer, so that what was written during a long wait is not too far ahead.
        var survey = new Survey(due, _rules.HorizonAt(_context.Now), ends);

        // Asked after the offsets, the ids show that those were of the same topics. They are asked for even if no record
        // has come: otherwise a record would cost a request, and could delay the next fence.
        ConfirmIds();
        return survey;

        void ConfirmIds() => connection.ConfirmIds(_context);
    }

    private void CountPartitions(Connection connection)
    {
        // A broker that lags may not know of the newest partitions, and a topic never loses any.
        foreach (var (place, topic) in _context.Inputs.Index())
            _partitionCounts[place] = Math.Max(_partitionCounts[place], connection.PartitionCount(topic));

        _partitionsCountedAt = Stopwatch.GetTimestamp();
    }

    private TopicPartition[] PartitionsOf(string topic, int place) =>
        [.. Enumerable.Range(0, _partitionCounts[place]).Select(partition => new TopicPartition(topic, partition))];

    private void HandOver(Survey survey)
    {
        lock (_gate)
        {
            if (_uncollected is [.., var before, var last] && last.AddsNothingBetween(before, survey))
                _uncollected.RemoveAt(_uncollected.Count - 1);

            _uncollected.Add(survey);
            Monitor.Pulse(_gate);
        }
    }

    // The clock may be one that a test moves, so it is looked at and not waited for.
    private void AwaitNextTurn(Survey latest, CancellationToken stop)
    {
        var began = Stopwatch.GetTimestamp();
        do
        {
            stop.WaitHandle.WaitOne(ClockPollMilliseconds);
            stop.ThrowIfCancellationRequested();
        }
        while (Stopwatch.GetElapsedTime(began) < BetweenSurveys && _rules.DueAt(_context.Now) <= latest.Due);
    }
}
