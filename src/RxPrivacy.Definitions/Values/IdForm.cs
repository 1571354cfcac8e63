namespace RxPrivacy.Definitions.Values;

/// <summary>
/// The rules by which an id's text becomes a hash. A stored state keeps those that it began with: under others a person
/// could get a second hash, and with it a second cap. The numbers are stored.
/// </summary>
internal enum IdForm
{
    /// <summary>The id in its <see cref="KeyText"/> form. A state that names no form has this one.</summary>
    AsKey = 0,

    /// <summary>The same without its <see cref="IdWrapping"/>. A UUID has one spelling, and a placeholder is nobody.</summary>
    AsPerson = 1,
}
