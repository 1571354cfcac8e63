namespace RxPrivacy.Worker.Files.Bytes;

/// <summary>Turns the CR LF and CR of a text into LF, block by block. A CR LF may lie across two blocks.</summary>
internal sealed class LineEndings
{
    private bool _isAfterReturn;

    /// <summary>Rewrites the next block in place, and returns the part of it that is still in use.</summary>
    public Span<byte> Normalise(Span<byte> block)
    {
        var length = 0;
        var rest = block;
        while (!rest.IsEmpty)
        {
            if (_isAfterReturn && rest[0] == '\n')
            {
                _isAfterReturn = false;
                rest = rest[1..];
                continue;
            }

            var found = rest.IndexOf((byte)'\r');
            _isAfterReturn = found >= 0;
            var taken = _isAfterReturn ? found + 1 : rest.Length;
            rest[..taken].CopyTo(block[length..]);
            rest = rest[taken..];
            length += taken;
            if (_isAfterReturn)
                block[length - 1] = (byte)'\n';
        }

        return block[..length];
    }
}
