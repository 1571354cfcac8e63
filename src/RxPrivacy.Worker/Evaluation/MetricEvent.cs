using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Worker.Evaluation;

/// <summary>One event as one metric sees it.</summary>
/// <param name="Tick">The tick that it falls in.</param>
/// <param name="Offer">Its value, key or item.</param>
internal readonly record struct MetricEvent(long Tick, Contribution Offer);
