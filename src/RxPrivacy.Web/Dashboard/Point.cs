using RxPrivacy.Releases;

namespace RxPrivacy.Web.Dashboard;

/// <summary>One release, to be drawn. With too little data its numbers are NaN.</summary>
/// <param name="Time">The end of its tick.</param>
/// <param name="Figure">The release.</param>
/// <param name="Truth">The exact value, under <c>replay --evaluate</c> alone.</param>
internal readonly record struct Point(DateTime Time, Figure Figure, double Truth = double.NaN);
