using System.Text.Json;
using RxPrivacy.Definitions.Inlets;

namespace RxPrivacy.Definitions.Settings;

/// <summary>The events of a pipeline whose metrics are written in C#.</summary>
/// <param name="Type">Their type.</param>
/// <param name="Json">How JSON becomes one.</param>
/// <param name="Inlet">The observable that the metrics were written on.</param>
internal sealed record EventType(Type Type, JsonSerializerOptions Json, IInlet Inlet);
