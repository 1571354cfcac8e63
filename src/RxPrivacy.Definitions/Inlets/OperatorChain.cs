using System.Reactive.Linq;
using System.Reflection;

namespace RxPrivacy.Definitions.Inlets;

/// <summary>
/// Checks what stands between the events and a metric. Rx's plain <c>Where</c> and <c>Select</c> remember nothing, know no
/// clock and give at most one item for one, so no event can change what happens to another. Whatever is not known to be one of
/// them is refused. Rx does not show an operator's source, so it is found by reflection; if that fails, that is a refusal too.
/// </summary>
internal static class OperatorChain
{
    private static readonly IObservable<int> Sample = Observable.Never<int>();

    // The classes are Rx's own secret, so they are taken from examples. One that the forms with an index share would count.
    private static readonly HashSet<Type> Harmless =
    [
        .. new[] { Sample.Where(_ => true), Sample.Select(item => item) }.Select(KindOf)
            .Except(new[] { Sample.Where((_, _) => true), Sample.Select((item, _) => item) }.Select(KindOf)),
    ];

    /// <summary>The name of the first link on the way back to the inlet that is not harmless, or null if there is none.</summary>
    public static string? FirstHarmful(object source, IInlet inlet)
    {
        var link = source;
        while (!ReferenceEquals(link, inlet))
        {
            if (!Harmless.Contains(KindOf(link)) || SourceOf(link) is not { } next)
                return NameOf(link.GetType());

            link = next;
        }

        return null;
    }

    private static Type KindOf(object link) => Unbound(link.GetType());

    private static Type Unbound(Type type) => type.IsGenericType ? type.GetGenericTypeDefinition() : type;

    private static object? SourceOf(object link)
    {
        var fields = link.GetType().GetFields(BindingFlags.Instance | BindingFlags.NonPublic);
        var sources = Array.FindAll(fields, field => Unbound(field.FieldType) == typeof(IObservable<>));
        return sources is [var only] ? only.GetValue(link) : null;
    }

    // Rx nests the forms of an operator in a class of its name.
    private static string NameOf(Type type)
    {
        var name = (type.DeclaringType ?? type).Name.Split('`')[0];
        return name is "Where" or "Select" ? $"{name} with an index" : name;
    }
}
