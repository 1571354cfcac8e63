namespace RxPrivacy.Worker.Evaluation;

/// <summary>What a figure would be without noise. A mean or a quantile of no events is NaN.</summary>
/// <param name="Exact">Over all events, with their values as read.</param>
/// <param name="Capped">Over the events within their users' caps.</param>
/// <param name="Bounded">Over those, with their values clamped: what the release estimates.</param>
internal readonly record struct TrueValue(double Exact, double Capped, double Bounded);
