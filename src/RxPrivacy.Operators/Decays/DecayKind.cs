namespace RxPrivacy;

/// <summary>The shape of a <see cref="Decay"/>.</summary>
internal enum DecayKind
{
    None,
    Window,
    Exponential,
    Polynomial,
    Custom,
}
