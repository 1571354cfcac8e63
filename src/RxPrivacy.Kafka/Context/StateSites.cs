using RxPrivacy.Definitions.Settings;
using RxPrivacy.Storage.Postgres;
using RxPrivacy.Storage.Sqlite;
using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Kafka.Context;

/// <summary>Finds the place that a pipeline's setting <c>state</c> names.</summary>
internal static class StateSites
{
    /// <summary>It touches nothing yet.</summary>
    /// <exception cref="SettingException">The connection string cannot be read.</exception>
    public static IStateSite Of(PipelineDefinition pipeline)
    {
        if (pipeline.State.Postgres is not { } connectionString)
            return new FolderSite(pipeline.State.Folder ?? Path.Combine("state", pipeline.Name));

        var address = PostgresAddress.Parse(connectionString) ?? throw new SettingException(
            "state.postgres",
            "is not a connection string of Npgsql's. Write it as Host=…;Database=…;Username=…;Password=…, and not as a URL.");
        return new PostgresSite(address, pipeline.Name);
    }

    /// <inheritdoc cref="IStateSite.Name"/>
    public static string NameOf(PipelineDefinition pipeline)
    {
        using var site = Of(pipeline);
        return site.Name;
    }
}
