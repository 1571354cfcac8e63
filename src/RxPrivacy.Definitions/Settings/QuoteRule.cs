namespace RxPrivacy.Definitions.Settings;

/// <summary>The setting <c>input.quotes</c>: what a quote means in a delimited file.</summary>
internal enum QuoteRule
{
    /// <summary><c>true</c>: quotes enclose a cell. A file is refused if a stray one could be hiding rows.</summary>
    Checked,

    /// <summary><c>"trusted"</c>: quotes enclose a cell, and the user vouches that all others are escaped.</summary>
    Trusted,

    /// <summary><c>false</c>: a quote is a character like any other, and every line is a row.</summary>
    Ordinary,
}
