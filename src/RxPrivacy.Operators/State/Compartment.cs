namespace RxPrivacy.State;

/// <summary>The sections of a store whose names start with a prefix, as a store of their own.</summary>
internal sealed class Compartment(IAtomicStore whole, string prefix) : IAtomicStore
{
    public TResult Read<TResult>(Func<IStateStore, TResult> read) => whole.Read(store => read(new View(store, prefix)));

    public void Write(Action<IStateStore> change) => whole.Write(store => change(new View(store, prefix)));

    public void Empty() => whole.Write(store => store.Clear(prefix));

    private sealed class View(IStateStore store, string own) : IStateStore
    {
        public IEnumerable<(byte[] Key, byte[] Value)> Read(string section) => store.Read(own + section);

        public void Put(string section, ReadOnlySpan<byte> key, ReadOnlySpan<byte> value) => store.Put(own + section, key, value);

        public void Delete(string section, ReadOnlySpan<byte> key) => store.Delete(own + section, key);

        public void Clear(string prefix) => store.Clear(own + prefix);
    }
}
