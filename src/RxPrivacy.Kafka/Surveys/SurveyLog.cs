using System.Buffers.Binary;
using System.Runtime.ExceptionServices;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Kafka.Reading;
using RxPrivacy.Kafka.Refusals;
using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Kafka.Surveys;

/// <summary>
/// Keeps each survey on disk until all that it saw has been read and saved, and hands none to the pipeline before it
/// is there. So after a restart an event gets the verdict that it would have had if it had been read at once. The log
/// has a file and a thread of its own, because the pipeline's thread saves nothing while a record holds it up.
/// </summary>
internal sealed class SurveyLog : IDisposable
{
    private const string Section = "$surveys";
    private const int WaitMilliseconds = 20;

    private readonly IReadOnlyList<string> _inputs;
    private readonly SurveyRules _rules;
    private readonly IDurableStore _store;
    private readonly Vitals _vitals;
    private readonly object _gate = new();

    // These two are shared by both threads, under the gate.
    private readonly List<Entry> _stored;
    private readonly List<long> _obsolete = [];

    private ExceptionDispatchInfo? _failure;
    private Thread? _writer;
    private Action<Survey>? _onStored;
    private volatile bool _isClosing;

    // The number of the last survey that the cursors have had.
    private long _applied;

    /// <summary>Loads what an earlier run left. The log disposes the store.</summary>
    public SurveyLog(PipelineContext context, IDurableStore store)
    {
        _inputs = context.Inputs;
        _rules = new(context.Definition, () => context.Grid);
        _store = store;
        _vitals = context.SurveyLogVitals;
        _stored = [.. store.Read(Section).Select(Entry.Of)];
    }

    /// <summary>Whether the cursors have had the last survey that there will be.</summary>
    public bool IsComplete { get; private set; }

    /// <summary>Starts to store a surveyor's surveys, and tells <paramref name="onStored"/> of the last in each write.</summary>
    public void Follow(Surveyor surveyor, Action<Survey>? onStored)
    {
        _onStored = onStored;
        _writer = new Thread(() => Run(surveyor)) { IsBackground = true, Name = "RxPrivacy survey log" };
        _writer.Start();
    }

    /// <summary>Gives the cursors the stored surveys that they lack. It throws what the log's thread failed with.</summary>
    public void ApplyTo(CursorTable cursors)
    {
        foreach (var (number, survey) in Unapplied())
        {
            survey.ApplyTo(cursors, _inputs);
            _applied = number;
            IsComplete = _rules.IsLast(survey);
        }
    }

    /// <summary>Waits until there is a survey to apply, or the time is over.</summary>
    public void AwaitNext(int milliseconds)
    {
        lock (_gate)
        {
            if (_stored is [] || _stored[^1].Number == _applied)
                Monitor.Wait(_gate, milliseconds);
        }
    }

    /// <summary>Forgets the surveys that the cursors have passed, but for the newest. Call it just after saving them.</summary>
    public void ForgetPassed(CursorTable cursors)
    {
        lock (_gate)
        {
            var passed = _stored.SkipLast(1)
                .TakeWhile(entry => entry.Number <= _applied && entry.Survey.IsPassedBy(cursors, _inputs))
                .ToList();
            _stored.RemoveRange(0, passed.Count);
            _obsolete.AddRange(passed.Select(entry => entry.Number));
        }
    }

    public void Dispose()
    {
        _isClosing = true;
        _writer?.Join();
        _store.Dispose();
    }

    private static byte[] KeyOf(long number)
    {
        // The store sorts by bytes.
        var key = new byte[sizeof(long)];
        BinaryPrimitives.WriteInt64BigEndian(key, number);
        return key;
    }

    private List<Entry> Unapplied()
    {
        lock (_gate)
        {
            _failure?.Throw();
            var lastApplied = _stored.FindLastIndex(entry => entry.Number <= _applied);
            return _stored[(lastApplied + 1)..];
        }
    }

    private void Run(Surveyor surveyor)
    {
        try
        {
            while (!_isClosing)
            {
                Store(surveyor.Collect(WaitMilliseconds));
                _vitals.Working();
            }

            Store(surveyor.Collect(waitMilliseconds: 0));
        }
        catch (Exception failure)
        {
            lock (_gate)
                _failure = ExceptionDispatchInfo.Capture(failure);
        }
    }

    private void Store(List<Survey> surveys)
    {
        var entries = Numbered(surveys);
        if (entries.Count == 0)
            return;

        var obsolete = TakeObsolete();
        _store.Write(() =>
        {
            foreach (var number in obsolete)
                _store.Delete(Section, KeyOf(number));

            foreach (var (number, survey) in entries)
                _store.Put(Section, KeyOf(number), survey.ToBytes());
        });
        Offer(entries);
        _onStored?.Invoke(entries[^1].Survey);
    }

    // Leaves out a survey that says nothing new, or that comes after the last.
    private List<Entry> Numbered(List<Survey> surveys)
    {
        Entry? previous;
        lock (_gate)
            previous = _stored.LastOrDefault();

        List<Entry> entries = [];
        foreach (var survey in surveys)
        {
            if (previous is not null)
            {
                if (_rules.IsLast(previous.Survey) || survey.Repeats(previous.Survey))
                    continue;

                RequireNoShorter(survey, previous.Survey);
            }

            var number = (previous?.Number ?? 0) + 1;
            previous = new(number, survey);
            entries.Add(previous);
        }

        return entries;
    }

    private void RequireNoShorter(Survey survey, Survey previous)
    {
        foreach (var (topic, ends) in survey.Ends.Index())
        {
            foreach (var (partition, end) in ends.Index())
            {
                var reached = previous.EndOf(topic, partition);
                if (end < reached)
                    throw Refusal.InputReplaced(new(_inputs[topic], partition), end, reached);
            }
        }
    }

    private List<long> TakeObsolete()
    {
        lock (_gate)
        {
            List<long> numbers = [.. _obsolete];
            _obsolete.Clear();
            return numbers;
        }
    }

    // Dropping what adds nothing keeps the log at a few surveys a tick, however long the pipeline is held up.
    private void Offer(List<Entry> entries)
    {
        lock (_gate)
        {
            foreach (var entry in entries)
            {
                if (_stored is [.., var before, var last] && last.Survey.AddsNothingBetween(before.Survey, entry.Survey))
                {
                    _stored.RemoveAt(_stored.Count - 1);
                    _obsolete.Add(last.Number);
                }

                _stored.Add(entry);
            }

            Monitor.Pulse(_gate);
        }
    }

    private sealed record Entry(long Number, Survey Survey)
    {
        public static Entry Of((byte[] Key, byte[] Value) row) =>
            new(BinaryPrimitives.ReadInt64BigEndian(row.Key), Survey.FromBytes(row.Value));
    }
}
