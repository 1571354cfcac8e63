namespace RxPrivacy.Storage.Stores;

/// <summary>The ways in which a store refuses to open, each with what can safely be done.</summary>
internal static class StoreRefusals
{
    public static PrivacyBudgetException Locked(string path) => new(
        $"Another worker is using the state in {path}: it is locked by another process, or by another pipeline in this one. "
        + "Leave it to that one, or stop it first. Each pipeline needs a state folder of its own.");

    public static PrivacyBudgetException Occupied(string place) => new(
        $"There is already another state of this pipeline in {place}, and it may be the later one. Nothing was moved. "
        + "The command check tells which of the two the ledger accepts.");

    public static PrivacyBudgetException NotAState(string file) => new(
        $"{file} is damaged, or is some other program's database. Point the setting state at this pipeline's folder. "
        + "If that is lost, move the file away and start again, to see what is safe.");

    public static InvalidDataException DamagedKeptState(string folder, InvalidDataException damage) => new(
        $"The state in {folder} is damaged, or is not that of a pipeline kept by KeepStateIn: {damage.Message.TrimEnd('.')}. "
        + "Do not put an older copy in its place: the ticks since then would be measured again. A new folder has a new budget "
        + "and empty caps, so it is safe only for events that the old one has not seen: under a cap per period, from the next "
        + "period on; under a cap for life, never.",
        damage);

    public static PrivacyBudgetException UnknownFormat(string file, string? version) => new(
        $"{file} has format version {version}, which this version of RxPrivacy cannot read. "
        + "Run the version that wrote it, or a newer one.");
}
