// The project's cores as reference models for a scoreboard. Link with libvboard_dpi.
package vboard_pkg;
  import "DPI-C" function chandle vboard_core_open(input string name);
  import "DPI-C" function void vboard_core_close(input chandle core);
  import "DPI-C" function string vboard_core_error();
  import "DPI-C" function int vboard_core_latency(input chandle core);
  import "DPI-C" function int vboard_core_set(input chandle core, input string port, input longint value);
  import "DPI-C" function void vboard_core_reset(input chandle core);
  import "DPI-C" function int vboard_core_step(input chandle core);
  import "DPI-C" function longint vboard_core_get(input chandle core, input string port);
  import "DPI-C" function int vboard_core_defined(input chandle core, input string port);

  // One core. A wrong name ends the simulation and gives the nearest valid one.
  /* verilator lint_off DECLFILENAME */
  class vboard_core;
    /* verilator lint_on DECLFILENAME */
    local chandle handle;

    function new(string name);
      handle = vboard_core_open(name);
      if (handle == null) $fatal(1, "vboard: %s", vboard_core_error());
    endfunction

    // A setting or an input; it keeps the value. Settings change only between a reset and the first step.
    function void set(string port, longint value);
      require(longint'(vboard_core_set(handle, port, value)));
    endfunction

    function void reset();
      vboard_core_reset(handle);
    endfunction

    // One clock. The outputs are those of this cycle's inputs: the RTL shows them latency() clocks later.
    function void step();
      require(longint'(vboard_core_step(handle)));
    endfunction

    function longint get(string port);
      longint value = vboard_core_get(handle, port);
      require(value);
      return value;
    endfunction

    // False where the RTL may give anything.
    function bit defined(string port);
      int answer = vboard_core_defined(handle, port);
      require(longint'(answer));
      return answer == 1;
    endfunction

    function int latency();
      return vboard_core_latency(handle);
    endfunction

    function void close();
      vboard_core_close(handle);
      handle = null;
    endfunction

    local function void require(longint status);
      if (status < 0) $fatal(1, "vboard: %s", vboard_core_error());
    endfunction
  endclass
endpackage
