using TrainWatch.Protocol;
using Wire = TrainWatch.Protocol.V1;

namespace TrainWatch.Client;

/// <summary>One epoch that has been put to the monitor, and is not yet settled.</summary>
internal sealed class Inquiry(long epoch, double? loss, IWatchedModel model)
{
    // The same weights give the same samples, unless sums are taken in another order.
    private const int Roundings = 16;

    private (Frame Frame, Wire.Chunk[] Chunks)? _judged;

    public long Epoch => epoch;

    /// <summary>Null while there is no stream.</summary>
    public Task<Wire.Verdict?>? Answer { get; set; }

    /// <summary>How many streams have carried it.</summary>
    public int Streams { get; set; }

    /// <summary>The weights as they were sent, whatever the model does with its arrays later.</summary>
    public Wire.Model? Exported { get; private set; }

    /// <summary>Null while the model still holds this epoch's weights.</summary>
    public ISavedWeights? Weights { get; private set; }

    public void Keep() => Weights ??= model.SaveWeights();

    public Wire.WatchRequest[] Sample(Frame frame)
    {
        _judged = (frame, Chunks(frame));
        return [.. _judged.Value.Chunks.Select(chunk => new Wire.WatchRequest { Chunk = chunk })];
    }

    /// <summary>Whether the kept weights give the samples that were judged. A copy that shares the model's arrays does not.</summary>
    public bool IsRestorable(Precision precision)
    {
        if (Weights is null || _judged is not var (frame, chunks))
            return true;

        double[] judged = Values(chunks);
        double size = judged.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max(),
            allowance = Roundings * Math.ScaleB(size, precision == Precision.Float32 ? -23 : -52);
        return judged.Zip(Values(Chunks(frame)), (then, now) => then.Equals(now) || Math.Abs(then - now) <= allowance).All(same => same);
    }

    public Wire.WatchRequest[] Export(IExportableModel exportable) =>
        [
            new()
            {
                Weights = new() { Epoch = (ulong)epoch, Model = Exported = WithOwnWeights(() => exportable.Export().ToWire()) },
            },
        ];

    private static double[] Values(Wire.Chunk[] chunks) =>
        [.. chunks.SelectMany(chunk => chunk.Columns).SelectMany(column => column.Values_)];

    private Wire.Chunk[] Chunks(Frame frame) =>
        WithOwnWeights(() =>
        {
            model.Sample(frame);
            return frame.TakeChunks(epoch, loss);
        });

    // What is sent must come from this epoch's weights, even if training has moved on.
    private T WithOwnWeights<T>(Func<T> read)
    {
        using ISavedWeights? current = Weights is null ? null : model.SaveWeights();
        try
        {
            Weights?.Restore();
            return read();
        }
        finally
        {
            current?.Restore();
        }
    }
}
