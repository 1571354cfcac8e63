namespace RxPrivacy.Worker.Suggest;

/// <summary>A setting that a pipeline lacks, and that <c>suggest</c> can find.</summary>
/// <param name="Path">The setting as a user spells it: <c>metrics[2].max</c>.</param>
internal sealed record Gap(string Path)
{
    /// <summary>The names and places that lead to it: <c>metrics</c>, <c>2</c>, <c>max</c>.</summary>
    public string[] Steps => Path.Split(['.', '[', ']'], StringSplitOptions.RemoveEmptyEntries);
}

/// <summary>A metric that lacks one of its bounds, or both.</summary>
/// <param name="Metric">Its place in the pipeline.</param>
/// <param name="Min">Its <c>min</c>, if that is missing.</param>
/// <param name="Max">Its <c>max</c>, if that is missing.</param>
internal sealed record BoundsGap(int Metric, Gap? Min, Gap? Max)
{
    public IEnumerable<Gap> Gaps => new[] { Min, Max }.OfType<Gap>();
}
