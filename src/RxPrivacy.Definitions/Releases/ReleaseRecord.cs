using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Unicode;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Releases;

namespace RxPrivacy.Definitions.Releases;

/// <summary>Writes a figure as the JSON object that the output topic and <c>replay</c> carry. Equal figures give equal bytes.</summary>
internal sealed class ReleaseRecord(PipelineDefinition pipeline)
{
    public const string TooLittleData = "too little data";

    // Letters of any script stay readable. What is special in HTML is escaped, because keys are users' text.
    private static readonly JavaScriptEncoder Encoder = JavaScriptEncoder.Create(UnicodeRanges.All);

    private readonly byte[][] _heads = [.. pipeline.Metrics.Select(metric => Encoding.UTF8.GetBytes($"{{\"pipeline\":\"{Escape(pipeline.Name)}\",\"metric\":\"{Escape(metric.Name)}\""))];
    private readonly ArrayBufferWriter<byte> _buffer = new(256);
    private (DateTime Time, byte[] Json)? _lastTime;

    /// <summary>A tick's end in ISO 8601, with a fraction of a second only when there is one.</summary>
    public static string TimeText(DateTime time) => time.ToString("yyyy-MM-dd'T'HH:mm:ss.FFFFFFF'Z'", CultureInfo.InvariantCulture);

    /// <summary>One JSON object with no line break, valid until the next call.</summary>
    /// <param name="metric">The metric's place in the pipeline.</param>
    /// <param name="time">The tick's end.</param>
    /// <param name="figure">One figure of the metric's release.</param>
    public ReadOnlySpan<byte> Format(int metric, DateTime time, in Figure figure)
    {
        if (_lastTime?.Time != time)
            _lastTime = (time, Encoding.UTF8.GetBytes($",\"time\":\"{TimeText(time)}\""));

        var series = Series.Of(pipeline.Metrics[metric], figure);
        _buffer.ResetWrittenCount();
        _buffer.Write(_heads[metric]);
        Text(",\"key\":\""u8, series.Key);
        Text(",\"window\":\""u8, series.Window);
        if (series.Rank is { } rank)
            Number(",\"rank\":"u8, rank);

        _buffer.Write(_lastTime.Value.Json);
        Number(",\"value\":"u8, figure.Value);
        Number(",\"stdDev\":"u8, figure.StdDev);
        Number(",\"low\":"u8, figure.Low);
        Number(",\"high\":"u8, figure.High);
        Text(",\"note\":\""u8, figure.HasValue ? null : TooLittleData);
        _buffer.Write("}"u8);
        return _buffer.WrittenSpan;
    }

    /// <summary>Names the figure's series, as the key of its Kafka record: <c>metric[/key][/window][/rank]</c>.</summary>
    public string SeriesKey(int metric, in Figure figure) => Series.Of(pipeline.Metrics[metric], figure).ToString();

    private static JsonEncodedText Escape(string text) => JsonEncodedText.Encode(text, Encoder);

    private void Text(ReadOnlySpan<byte> opening, string? text)
    {
        if (text is null)
            return;

        _buffer.Write(opening);
        var room = _buffer.GetSpan(Encoding.UTF8.GetMaxByteCount(text.Length));
        var length = Encoding.UTF8.GetBytes(text, room);
        if (Encoder.FindFirstCharacterToEncodeUtf8(room[..length]) < 0)
            _buffer.Advance(length);
        else
            _buffer.Write(JsonEncodedText.Encode(room[..length], Encoder).EncodedUtf8Bytes);

        _buffer.Write("\""u8);
    }

    private void Number(ReadOnlySpan<byte> opening, double number)
    {
        _buffer.Write(opening);
        if (double.IsFinite(number) && (number + 0.0).TryFormat(_buffer.GetSpan(32), out var length, provider: CultureInfo.InvariantCulture))
            _buffer.Advance(length);
        else
            _buffer.Write("null"u8);
    }
}
