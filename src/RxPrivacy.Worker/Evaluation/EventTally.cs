namespace RxPrivacy.Worker.Evaluation;

/// <summary>What became of one metric's events.</summary>
/// <param name="Events">All that take part in it.</param>
/// <param name="OverCap">Those past their user's cap.</param>
/// <param name="Clamped">Those within the cap whose value is out of bounds.</param>
/// <param name="UnlistedKeys">How many different keys they have, in a histogram that lists none.</param>
/// <param name="UnlistedGroups">Likewise for groups.</param>
internal readonly record struct EventTally(long Events, long OverCap, long Clamped, long UnlistedKeys, long UnlistedGroups);
