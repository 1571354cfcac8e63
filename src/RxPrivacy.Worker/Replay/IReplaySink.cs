using RxPrivacy.Releases;
using RxPrivacy.Worker.Evaluation;

namespace RxPrivacy.Worker.Replay;

/// <summary>Takes a replay's releases: tick by tick, and within a tick in the pipeline's order.</summary>
internal interface IReplaySink
{
    /// <summary>Takes one figure.</summary>
    /// <param name="metric">The metric's place in the pipeline.</param>
    /// <param name="time">The tick's end.</param>
    /// <param name="figure">The release.</param>
    /// <param name="truth">Under <c>--evaluate</c> alone, the exact values. They are not private.</param>
    void Write(int metric, DateTime time, in Figure figure, TrueValue? truth);

    /// <summary>Called once, after the last tick.</summary>
    void Complete();
}
