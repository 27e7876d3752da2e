using static TorchSharp.torch;

namespace TrainWatch.Torch;

/// <summary>A copy of a module's parameters and buffers.</summary>
internal sealed class TorchWeights(nn.Module module) : ISavedWeights
{
    // state_dict aliases the live weights, and a clone made inside the caller's dispose scope would die with it.
    private readonly Dictionary<string, Tensor> _copies = module
        .state_dict()
        .ToDictionary(
            entry => entry.Key,
            entry =>
            {
                using Tensor view = entry.Value.detach();
                return view.clone().DetachFromDisposeScope();
            }
        );

    public void Restore()
    {
        using IDisposable untracked = no_grad();
        foreach ((string name, Tensor live) in module.state_dict())
            live.copy_(_copies[name]);
    }

    public void Dispose()
    {
        foreach (Tensor copy in _copies.Values)
            copy.Dispose();
    }
}
