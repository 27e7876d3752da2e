namespace TrainWatch.Bounds.Arithmetic;

/// <summary>Small tensors with <see cref="TaylorModel.Terms"/> entries on each axis, the last axis fastest.</summary>
internal static class TensorProduct
{
    private const int Side = TaylorModel.Terms;

    /// <summary>
    /// Replaces the first axis by a linear map of it, and moves that axis last. Done once for each axis, it leaves
    /// them in order. Row k of the map is the image of entry k.
    /// </summary>
    public static void MapFirstAxis(Span<double> tensor, ReadOnlySpan<double> map)
    {
        int rest = tensor.Length / Side;
        Span<double> result = stackalloc double[tensor.Length];
        for (int line = 0; line < rest; line++)
        {
            (double c0, double c1, double c2, double c3, double c4, double c5) = (0, 0, 0, 0, 0, 0);
            for (int k = 0; k < Side; k++)
            {
                double x = tensor[(k * rest) + line];
                ReadOnlySpan<double> image = map.Slice(k * Side, Side);
                (c0, c1, c2, c3, c4, c5) = (c0 + (x * image[0]), c1 + (x * image[1]), c2 + (x * image[2]), c3 + (x * image[3]), c4 + (x * image[4]), c5 + (x * image[5]));
            }

            Span<double> mapped = result.Slice(line * Side, Side);
            (mapped[0], mapped[1], mapped[2], mapped[3], mapped[4], mapped[5]) = (c0, c1, c2, c3, c4, c5);
        }

        result.CopyTo(tensor);
    }
}
