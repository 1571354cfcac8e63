using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Ledger;

namespace RxPrivacy.Kafka.Provisioning;

/// <summary>Checks the settings that only a worker needs.</summary>
internal static class WorkerSettings
{
    /// <exception cref="SettingException">One of them is missing or contradicts another.</exception>
    public static void RequireRunnable(this PipelineContext context)
    {
        var definition = context.Definition;
        var ledger = LedgerTopic.NameOf(definition.Name);
        if (context.Inputs.Contains(ledger) || definition.RequireKafka().Output == ledger || definition.Cluster.Topic == ledger)
            throw new SettingException("name", $"makes {ledger} the ledger, which no other setting may name as its topic.");

        if (context.Role != PipelineRole.Reader)
            StateSites.Of(definition).Dispose();

        if (context.Role != PipelineRole.Standalone && string.IsNullOrEmpty(definition.Cluster.Secret))
        {
            throw new SettingException(
                "cluster.secret",
                "is missing. Readers and the releaser derive from it the key that hashes ids: "
                + "give them all the same long random text.");
        }
    }
}
