using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Sampling;
using static TrainWatch.Bounds.Arithmetic.Rounding;

namespace TrainWatch.Bounds.Fields;

/// <summary>A smooth function on the box, known through an enclosure of each derivative on each cell.</summary>
internal delegate BoxModel SmoothField(Derivative derivative, int cell);

/// <summary>Tensor products of splines: the functions from which correctors and barriers are made.</summary>
internal sealed class SplineSpace
{
    private readonly BoxCells _cells;
    private readonly SplineAxis[] _axes;
    private readonly int[][] _alive;

    public SplineSpace(BoxCells cells, int mostSpans, int highestOrder)
    {
        (_cells, _axes) = (cells, [.. cells.Edges.Axes.Select(edges => new SplineAxis(edges, mostSpans, highestOrder))]);
        Count = _axes.Aggregate(1, (count, axis) => count * axis.Count);

        int Number(IEnumerable<int> indices) => indices.Zip(_axes).Aggregate(0, (number, step) => (number * step.Second.Count) + step.First);
        int[] offsets = [.. cells.Basis.FromTensor.Select((_, code) => Number(Monomials.Digits(code, TaylorModel.Terms, _axes.Length)))];
        int[] firsts = [.. Enumerable.Range(0, cells.Count).Select(cell => Number(cells.IndicesOf(cell).Zip(_axes, (index, axis) => axis.FirstAlive(index))))];
        Dictionary<int, int[]> shared = firsts.Distinct().ToDictionary(first => first, first => offsets.Select(offset => first + offset).ToArray());
        _alive = [.. firsts.Select(first => shared[first])];
    }

    public int Count { get; }

    /// <summary>The basis functions that do not vanish on a cell.</summary>
    public int[] AliveOn(int cell) => _alive[cell];

    /// <summary>A derivative of each of those at a point of the cell, rounded to nearest.</summary>
    public double[] Values(Derivative derivative, int cell, double[] point)
    {
        double[] products = [1];
        for (int axis = 0; axis < _axes.Length; axis++)
        {
            double[] factors = Local(derivative, cell, axis).At(point[axis]), longer = new double[products.Length * factors.Length];
            for (int k = 0; k < longer.Length; k++)
                longer[k] = products[k / factors.Length] * factors[k % factors.Length];
            products = longer;
        }

        return products;
    }

    /// <summary>The function with the given weights.</summary>
    public SmoothField Field(double[] weights) => (derivative, cell) =>
    {
        int[] alive = _alive[cell];
        Span<double> tensor = stackalloc double[alive.Length];
        double largest = 0;
        for (int k = 0; k < alive.Length; k++)
            largest = Math.Max(largest, Math.Abs(tensor[k] = weights[alive[k]]));

        // Axis by axis, for weights of size 1: the exact function is at most size, and the computed one is off by at most error.
        (double size, double error) = (1, 0);
        for (int axis = 0; axis < _axes.Length; axis++)
        {
            LocalSplines local = Local(derivative, cell, axis);
            TensorProduct.MapFirstAxis(tensor, local.Coefficients);
            error = Inflate((error * local.Norm) + (size * (local.Radius + (SumError(TaylorModel.Terms) * local.Norm))));
            size = Inflate(size * (local.Norm + local.Radius));
        }

        return BoxModel.FromTensor(_cells.Basis, tensor, Inflate(largest * error));
    };

    private LocalSplines Local(Derivative derivative, int cell, int axis) => _axes[axis].On(_cells.IndicesOf(cell)[axis], derivative.OrderAlong(axis));
}
