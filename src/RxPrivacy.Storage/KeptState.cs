using System.Reactive.Disposables;
using RxPrivacy.Storage;
using RxPrivacy.Storage.Stores;

// The namespace is the operators' own, so that one using directive serves.
namespace RxPrivacy;

/// <summary>Lets a pipeline survive a crash.</summary>
public static class KeptState
{
    /// <summary>
    /// Keeps the pipeline's budget, caps and metrics in a folder, and goes on from what that holds. Call it before anything
    /// subscribes, and name every share. A metric of a stored name goes on at no new charge, and releases the ticks it missed.
    /// </summary>
    /// <remarks>
    /// <para>A tick is on disk before an observer sees it. After a crash the last releases may come again, with the same
    /// values. Events since the last stored tick are lost, and a source that replays stored ones has them counted twice.</para>
    /// <para>The folder is as sensitive as the events. Nothing here can tell that it was lost, copied or restored from a backup,
    /// and each of those spends the budget again.</para>
    /// </remarks>
    /// <typeparam name="T">The type of the events.</typeparam>
    /// <param name="pipeline">A new pipeline; or a restored one, whose state then moves into the empty folder.</param>
    /// <param name="folder">A folder on a local disk, for this pipeline alone. It is created if need be.</param>
    /// <returns>Dispose it to store the open ticks, complete the subscriptions and unlock the folder.</returns>
    /// <exception cref="PrivacyBudgetException">The folder is in use, or its pipeline had other settings.</exception>
    /// <exception cref="InvalidDataException">The state is damaged.</exception>
    /// <exception cref="InvalidOperationException">The pipeline is already in use.</exception>
    /// <exception cref="IOException">The folder cannot be read or written.</exception>
    public static IDisposable KeepStateIn<T>(this PrivacyPipeline<T> pipeline, string folder)
    {
        ArgumentNullException.ThrowIfNull(pipeline);
        ArgumentException.ThrowIfNullOrWhiteSpace(folder);
        var store = Open(pipeline, folder);
        return Disposable.Create(() =>
        {
            using (store)
                pipeline.Account.StopKeeping();

            pipeline.EndSubscriptions();
        });
    }

    private static KeptStore Open<T>(PrivacyPipeline<T> pipeline, string folder)
    {
        KeptStore? store = null;
        try
        {
            store = new(folder);
            pipeline.KeepIn(store, store.WasEmpty);
            return store;
        }
        catch (Exception failure)
        {
            store?.Dispose();
            if (failure is InvalidDataException damage)
                throw StoreRefusals.DamagedKeptState(Path.GetFullPath(folder), damage);

            throw;
        }
    }
}
