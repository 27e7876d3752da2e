using System.Globalization;
using TrainWatch.Bounds;
using TrainWatch.Bounds.Sampling;

namespace TrainWatch.Cli.Files;

/// <summary>Collects one column's numbers, and how many digits they were printed with: "0.0000" may hide 0.00004.</summary>
internal sealed class NumberColumn(bool decimalComma)
{
    private readonly List<double> _values = [];
    private int _mostDigits;
    private int _finestPlace = int.MaxValue;
    private bool _padded;
    private char? _mark;

    /// <summary>Adds a number, or says what is wrong with it.</summary>
    public string? Add(string field)
    {
        string text = field.Replace('−', '-').ToLowerInvariant();
        if (text.TrimStart('+', '-') is "nan" or "inf" or "infinity")
        {
            _values.Add(text.EndsWith("nan", StringComparison.Ordinal) ? double.NaN : double.PositiveInfinity);
            return null;
        }

        if (text.IndexOfAny(['.', ',']) is >= 0 and var mark && (_mark ??= text[mark]) != text[mark])
            return $"{PlainText.Quote(field)} has another decimal mark than the rows above.";

        text = decimalComma ? text.Replace(',', '.') : text;
        if (!double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
            return field.Length == 0 ? "a value is missing." : $"{PlainText.Quote(field)} is not a number.";

        _values.Add(value);
        CountDigits(text);
        return null;
    }

    public Column ToColumn()
    {
        // A constant written as 1 or 0.001 shows no sign of rounding; one written as 1.0000 does.
        if (!_padded && _values.All(value => value == _values[0]))
            return new([.. _values]);

        // The format is fixed decimals or fixed digits. Either way, it rounded by half a unit of its last place at most.
        return new([.. _values], new(0.5 * Math.Pow(10, _finestPlace), _mostDigits == 0 ? 0 : 5 * Math.Pow(10, -_mostDigits)));
    }

    private void CountDigits(string text)
    {
        string[] parts = text.TrimStart('+', '-').Split('e');
        int decimals = parts[0].IndexOf('.', StringComparison.Ordinal) is >= 0 and var point ? parts[0].Length - point - 1 : 0;
        int exponent = parts.Length > 1 && short.TryParse(parts[1], CultureInfo.InvariantCulture, out short written) ? written : 0;
        _finestPlace = Math.Min(_finestPlace, exponent - decimals);
        _mostDigits = Math.Max(_mostDigits, parts[0].Replace(".", "", StringComparison.Ordinal).TrimStart('0').Length);
        _padded |= decimals > 1 && parts[0].EndsWith('0');
    }
}
