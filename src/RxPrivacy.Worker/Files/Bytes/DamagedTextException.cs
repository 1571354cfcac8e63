namespace RxPrivacy.Worker.Files.Bytes;

/// <summary>A file's bytes are not what its start declares. Whoever catches this adds the file's name and the line.</summary>
internal sealed class DamagedTextException(string problem) : Exception(problem)
{
    public static DamagedTextException Gzip() =>
        new("the gzip data is damaged, cut short, or followed by something else. Compress the whole file again.");

    public static DamagedTextException MixedEncodings() =>
        new("the file is not in one encoding throughout (UTF-8, UTF-16 or UTF-32), so rows would be lost. Save it as UTF-8.");
}
