namespace RxPrivacy.Storage.Stores;

/// <summary>
/// The database cannot be used just now, or the hold on the state is lost. A write that ends so may or may not have been made,
/// as in a crash. The message is a clause of our own, and there is no inner exception: those may quote the connection string.
/// </summary>
internal sealed class StateUnavailableException(string reason) : IOException(reason);
