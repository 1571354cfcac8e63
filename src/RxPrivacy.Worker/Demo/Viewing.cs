namespace RxPrivacy.Worker.Demo;

/// <summary>One made-up viewing.</summary>
internal sealed record Viewing(DateTime Time, int User, string Device, string Genre, int Minutes);
