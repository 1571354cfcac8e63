namespace RxPrivacy.Decays;

/// <summary>The sizes of the memos that keep a small result for each decay.</summary>
internal static class DecayMemo
{
    /// <summary>Room for every decay of a pipeline with the most metrics, so that none is planned twice.</summary>
    public const int Capacity = 4096;

    /// <summary>A custom decay counts for more, because an entry keeps its table of weights alive.</summary>
    public static int SizeOf(Weights view) => view is TableWeights ? 64 : 1;
}
