using Confluent.Kafka;
using RxPrivacy.Definitions.Releases;

namespace RxPrivacy.Kafka.Refusals;

/// <summary>Every way in which a worker refuses to go on, each with what can safely be done.</summary>
internal static class Refusal
{
    private const string UseLatest = "Start the worker on its latest state, if that still exists.";

    public static UnusableStateException StateLost(string ledger) => new(
        $"There is no state, but {ledger} shows that this pipeline has run before, or is running. "
        + "Starting afresh would measure the same events again.",
        $"If another worker runs under this name, leave it to that one. {UseLatest}");

    public static UnusableStateException Overtaken(string ledger, DateTime claimedUntil) => new(
        $"{ledger} holds a claim, up to {ReleaseRecord.TimeText(claimedUntil)}, that this state does not know: "
        + "the state is stale, as after a restore or a failover, or a second worker runs under this name.",
        $"If another worker is running, leave it to that one. {UseLatest}");

    /// <summary>For when nothing shows which of the three causes below it is.</summary>
    public static UnusableStateException OtherLedger(string ledger) => ClaimsLost(
        $"{ledger} does not hold this state's last claim: "
        + "a broker lost it, the topic was deleted, or the state belongs to another Kafka cluster.",
        "Check kafka.bootstrapServers.");

    public static UnusableStateException OtherCluster(string ledger) => ClaimsLost(
        $"{ledger} does not hold this state's last claim: the state belongs to another Kafka cluster.",
        "Check kafka.bootstrapServers.");

    public static UnusableStateException LedgerGone(string ledger) => ClaimsLost(
        $"{ledger} does not hold this state's last claim: the topic was deleted.", remedy: null);

    public static UnusableStateException LedgerTailLost(string ledger) => ClaimsLost(
        $"{ledger} does not hold this state's last claim: the brokers have lost the topic's latest records, "
        + "as in a power cut or an unclean election.",
        "Give it flush.messages=1, and more replicas if you can.");

    public static UnusableStateException LedgerCut(string ledger) => ClaimsLost(
        $"Claims have been deleted from {ledger}, so nothing shows that this state is the latest.",
        "Set retention.ms=-1 on that topic. If a later state exists, start the worker on that.");

    public static UnusableStateException NotTheLatest(string topic, DateTime tickEnd) => new(
        $"{topic} shows a tick, ending at {ReleaseRecord.TimeText(tickEnd)}, that this state does not know. "
        + "So it is stale or has a twin, and cannot be trusted.",
        UseLatest);

    public static UnusableStateException NotAClaim(string ledger, long offset) => new(
        $"{ledger} holds a record at offset {offset} that is not a claim of this version.",
        "If a newer version wrote it, run that version; and let only the worker write to that topic.");

    public static UnusableStateException Damaged(string place, string how) => new(
        $"The state in {place} is damaged ({how.TrimEnd('.')}).",
        "A copy can be used only if no worker has started or published since it was taken.");

    public static UnusableStateException DamagedSurveys(string part, string how) => new(
        $"{part} is damaged ({how.TrimEnd('.')}).",
        "Delete that alone to go on: events that were not yet read are then judged as if they had come at the restart.");

    public static UnusableStateException Changed(string setting, string was, string now) => new(
        $"The setting {setting} was {Quoted(was)} and is now {Quoted(now)}. Going on could measure old events again.",
        "Change it back.");

    public static UnusableStateException RefusedByEngine(PrivacyBudgetException refusal) => new(refusal.Message, remedy: null);

    public static UnusableStateException OtherKey() => new(
        "The setting cluster.secret is not the one that this state's ids were hashed with, "
        + "so users and items would be counted again.",
        "Change it back. A state made without cluster.secret can only be run without --role.");

    public static UnusableStateException InputReplaced(TopicPartition partition, long end, long reached) => new(
        $"Partition {partition.Partition.Value} of {partition.Topic} ends at offset {end}, but had reached {reached}: "
        + "the topic was deleted or truncated, and its events could be counted twice.",
        "Check kafka.bootstrapServers.")
    { IsInputReplaced = true };

    public static UnusableStateException InputDeleted(string topic) => new(
        $"The input {topic} has been read, and no longer exists: it was deleted.", "Check kafka.bootstrapServers.")
    { IsInputReplaced = true };

    public static UnusableStateException InputMadeAnew(string topic) => new(
        $"The input {topic} has another topic id than the one that was read: it was deleted and made anew, "
        + "so offsets no longer say which events have been counted.",
        "Check kafka.bootstrapServers.")
    { IsInputReplaced = true };

    public static PrivacyBudgetException NoWayOn() => new(
        "This pipeline has claimed ticks and has a lifetime cap per user. "
        + "Without its state nothing shows whose events have been counted, so there is no safe way on. "
        + "Only its latest state can continue it. "
        + "A pipeline under a new name would spend a second budget on the same people.");

    public static PrivacyBudgetException Foreign(string folder, string owner, string name) => new(
        $"The state in {folder} belongs to the pipeline \"{owner}\", and the setting name is \"{name}\". "
        + "Change the name back, or give this pipeline a state folder of its own. "
        + "A new name is a new budget: on the same events, the two add up.");

    public static PrivacyBudgetException ReaderDiffers(string setting) => new(
        $"This reader's setting {setting} is not the releaser's. "
        + "Give every member the same pipeline file and cluster.secret. After a change, restart the releaser first.");

    private static UnusableStateException ClaimsLost(string problem, string? remedy) =>
        new(problem, remedy) { AreClaimsLost = true };

    private static string Quoted(string text) => text.Length == 0 ? "not set" : $"\"{text}\"";
}
