using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Cells;

/// <summary>
/// One unlisted key's events in one tick. It is a struct, because a tick may have a million, which as objects would all outlive
/// a garbage collection.
/// <para>Guarantees: nothing. All of it is exact.</para>
/// <para>The caller must: change it by reference, and say truly whether a key has several lanes, since only then are those
/// saved.</para>
/// </summary>
internal struct KeyTick
{
    private SparseSums<int> _sums;

    // Most keys that are not selected have one user in a tick, who needs no list.
    private ulong _onlyUser;
    private bool _hasUser;
    private List<ulong>? _users;

    /// <summary>The sum in each lane where it is not 0.</summary>
    public readonly SparseSums<int> Sums => _sums;

    public long Events { get; set; }

    /// <summary>Where the key is measured, if it is known to be selected. This is not saved.</summary>
    public KeyPlace? Place { get; set; }

    /// <summary>Under a cap, the user of each event. Without one it is empty, and each event stands for itself.</summary>
    [UnscopedRef]
    public readonly ReadOnlySpan<ulong> Users =>
        _users is null && _hasUser ? new ReadOnlySpan<ulong>(in _onlyUser) : CollectionsMarshal.AsSpan(_users);

    public void Add(int lane, long amount) => _sums.Add(lane, amount);

    public void AddUser(ulong user)
    {
        if (_hasUser)
            (_users ??= [_onlyUser]).Add(user);
        else
            _onlyUser = user;

        _hasUser = true;
    }

    public void Persist(Archive archive, bool hasLanes)
    {
        _sums.Persist(archive, hasLanes ? archive.Pass : null);
        Events = archive.Pass(Events);
        var users = archive.Array(Users.ToArray());
        if (!archive.IsLoading)
            return;

        foreach (var user in users)
            AddUser(user);
    }
}
