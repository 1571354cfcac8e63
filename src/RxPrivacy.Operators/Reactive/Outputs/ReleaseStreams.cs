using System.Runtime.CompilerServices;
using System.Threading.Channels;

namespace RxPrivacy;

/// <summary>Releases for <c>await foreach</c>.</summary>
public static class ReleaseStreams
{
    /// <summary>
    /// Subscribes when the enumeration begins, and unsubscribes when it ends. So each enumeration of a private metric is a new
    /// measurement, and is charged. Releases wait in memory for a slow reader, and none is dropped.
    /// </summary>
    /// <remarks>A kept pipeline takes a release for seen once it waits here, so a crash loses those that are unread.</remarks>
    /// <typeparam name="TRelease">The type of a release.</typeparam>
    /// <param name="releases">A private metric, or any other sequence of releases.</param>
    /// <param name="cancellation">Ends the enumeration.</param>
    /// <returns>The releases, and then the sequence's error if it has one.</returns>
    public static IAsyncEnumerable<TRelease> ReadAllAsync<TRelease>(
        this IObservable<TRelease> releases, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(releases);
        return Read(releases, cancellation);
    }

    private static async IAsyncEnumerable<TRelease> Read<TRelease>(
        IObservable<TRelease> releases, [EnumeratorCancellation] CancellationToken cancellation)
    {
        // An enumeration that is cancelled from the start spends nothing.
        cancellation.ThrowIfCancellationRequested();
        var queue = Channel.CreateUnbounded<TRelease>(new() { SingleReader = true });
        using var subscription = releases.Subscribe(
            release => queue.Writer.TryWrite(release),
            error => queue.Writer.Complete(error),
            () => queue.Writer.Complete());
        await foreach (var release in queue.Reader.ReadAllAsync(cancellation).ConfigureAwait(false))
        {
            cancellation.ThrowIfCancellationRequested();
            yield return release;
        }
    }
}
