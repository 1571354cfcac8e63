using RxPrivacy.State;

namespace RxPrivacy.Privacy.Measurement;

/// <summary>A run of a counter's steps under one tree, whose blocks begin at its start and hold no other step.</summary>
/// <param name="Start">The steps before it.</param>
/// <param name="Length">Its steps so far.</param>
/// <param name="IsAhead">Whether its noise was drawn ahead.</param>
internal readonly record struct Stretch(long Start, long Length, bool IsAhead)
{
    public long End => Start + Length;
}

/// <summary>
/// Which of a counter's latest steps had their noise drawn ahead, and which a plain tree. The two take turns. This follows from
/// when the counter was restored, and from no event. Immutable.
/// </summary>
internal sealed class Stretches
{
    private readonly long[] _starts;

    private Stretches(long[] starts, bool isAhead)
    {
        _starts = starts;
        IsAhead = isAhead;
    }

    public static Stretches AllPlain { get; } = new([0], isAhead: false);

    public static Stretches AllAhead { get; } = new([0], isAhead: true);

    public int Count => _starts.Length;

    /// <summary>Of the latest stretch.</summary>
    public bool IsAhead { get; }

    /// <summary>Of the latest stretch.</summary>
    public long Start => _starts[^1];

    /// <summary>A stretch after some steps in all. The latest has the place 0.</summary>
    public Stretch Back(int place, long steps)
    {
        var start = _starts[^(place + 1)];
        var end = place == 0 ? steps : _starts[^place];
        return new(start, end - start, IsAhead == (place % 2 == 0));
    }

    /// <summary>With a stretch of the other kind from a step on, and without those that had ended so many steps before.</summary>
    public Stretches Switched(long step, long keptSteps)
    {
        var ended = _starts.Skip(1).Count(start => start <= step - keptSteps);
        return new([.. _starts.Skip(ended), step], !IsAhead);
    }

    /// <summary>Saves stretches of which the latest is plain, or returns the loaded ones.</summary>
    public Stretches Pass(Archive archive)
    {
        var starts = archive.Array(_starts);
        var areInOrder = starts is [>= 0, ..] && starts.SequenceEqual(starts.Order());
        return areInOrder ? new(starts, isAhead: false) : throw Archive.Damaged("a counter's stretches are out of order");
    }
}
