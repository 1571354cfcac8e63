namespace RxPrivacy.Kafka.Provisioning;

/// <summary>Something about a topic that the operator should know.</summary>
/// <param name="Topic">The topic.</param>
/// <param name="Text">What is wrong and what to do, as the rest of a sentence that begins with the topic.</param>
/// <param name="Gravity">What it means for a start.</param>
internal sealed record Finding(string Topic, string Text, Gravity Gravity = Gravity.Warning)
{
    public bool Bars(bool isFirstStart) => Gravity == Gravity.BarsAnyStart || (Gravity == Gravity.BarsFirstStart && isFirstStart);

    public override string ToString() => $"The topic {Topic} {Text}";
}

internal enum Gravity
{
    Warning,

    /// <summary>A new pipeline is refused. One that is running already goes on, with a warning.</summary>
    BarsFirstStart,

    /// <summary>The pipeline cannot work.</summary>
    BarsAnyStart,
}
