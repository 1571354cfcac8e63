using RxPrivacy.Definitions.Settings;

namespace RxPrivacy.Worker.Evaluation;

/// <summary>What the evaluation found for one metric and window.</summary>
/// <param name="Metric">The metric.</param>
/// <param name="Window">The window's name, or null if the metric has no list of them.</param>
/// <param name="Errors">How far its releases are from the exact values.</param>
/// <param name="Events">What became of its events.</param>
internal sealed record EvaluationRow(MetricDefinition Metric, string? Window, ErrorTally Errors, EventTally Events);
