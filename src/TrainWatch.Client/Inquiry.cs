using TrainWatch.Protocol;
using Wire = TrainWatch.Protocol.V1;

namespace TrainWatch.Client;

/// <summary>One epoch that has been put to the monitor, and is not yet settled.</summary>
internal sealed class Inquiry(long epoch, double? loss, IWatchedModel model)
{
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

    public Wire.WatchRequest[] Sample(Frame frame) =>
        WithOwnWeights<Wire.WatchRequest[]>(() =>
        {
            model.Sample(frame);
            return [.. frame.TakeChunks(epoch, loss).Select(chunk => new Wire.WatchRequest { Chunk = chunk })];
        });

    public Wire.WatchRequest[] Export(IExportableModel exportable) =>
        [
            new()
            {
                Weights = new() { Epoch = (ulong)epoch, Model = Exported = WithOwnWeights(() => exportable.Export().ToWire()) },
            },
        ];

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
