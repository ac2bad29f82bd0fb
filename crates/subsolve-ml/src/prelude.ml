(* The types of the common part of OCaml's standard library. It orders nothing. *)

type int, char, string, bytes, float, exn, int32, int64, nativeint, floatarray, in_channel, out_channel
type extension_constructor
type 'a array
type +'a lazy_t

module CamlinternalFormatBasics = struct
  type ('a, 'b, 'c, 'd, 'e, 'f) fmt
  type ('a, 'b, 'c, 'd, 'e, 'f) format6 = Format of ('a, 'b, 'c, 'd, 'e, 'f) fmt * string
  val concat_fmt : ('a, 'b, 'c, 'd, 'e, 'f) fmt -> ('f, 'b, 'c, 'e, 'g, 'h) fmt -> ('a, 'b, 'c, 'd, 'g, 'h) fmt
end

type ('a, 'b, 'c, 'd, 'e, 'f) format6 = ('a, 'b, 'c, 'd, 'e, 'f) CamlinternalFormatBasics.format6
type ('a, 'b, 'c, 'd) format4 = ('a, 'b, 'c, 'c, 'c, 'd) format6
type ('a, 'b, 'c) format = ('a, 'b, 'c, 'c) format4
type unit = ()
type bool = false | true
type 'a list = [] | (::) of 'a * 'a list
type 'a option = None | Some of 'a
type ('a, 'b) result = Ok of 'a | Error of 'b
type 'a ref = { mutable contents : 'a }
type fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan
type open_flag =
  | Open_rdonly | Open_wronly | Open_append | Open_creat | Open_trunc | Open_excl | Open_binary | Open_text
  | Open_nonblock

exception Exit
exception Not_found
exception End_of_file
exception Division_by_zero
exception Out_of_memory
exception Stack_overflow
exception Sys_blocked_io
exception Failure of string
exception Invalid_argument of string
exception Sys_error of string
exception Assert_failure of (string * int * int)
exception Undefined_recursive_module of (string * int * int)
exception Match_failure of (string * int * int)

val raise, raise_notrace : exn -> 'a
val failwith, invalid_arg : string -> 'a
val exit : int -> 'a
val do_at_exit : unit -> unit
val at_exit : (unit -> unit) -> unit
val ( = ), ( <> ), ( < ), ( > ), ( <= ), ( >= ), ( == ), ( != ) : 'a -> 'a -> bool
val compare : 'a -> 'a -> int
val min, max : 'a -> 'a -> 'a
val not : bool -> bool
val ( && ), ( & ), ( || ), ( or ) : bool -> bool -> bool
val ( |> ) : 'a -> ('a -> 'b) -> 'b
val ( @@ ) : ('a -> 'b) -> 'a -> 'b
val ignore : 'a -> unit
val fst : 'a * 'b -> 'a
val snd : 'a * 'b -> 'b
val ( @ ) : 'a list -> 'a list -> 'a list
val ( ^ ) : string -> string -> string
val ref : 'a -> 'a ref
val ( ! ) : 'a ref -> 'a
val ( := ) : 'a ref -> 'a -> unit
val incr, decr : int ref -> unit
val __LOC__, __FILE__, __MODULE__, __FUNCTION__ : string
val __LINE__, max_int, min_int : int
val ( ~- ), ( ~+ ), succ, pred, abs, lnot : int -> int
val ( + ), ( - ), ( * ), ( / ), ( mod ), ( land ), ( lor ), ( lxor ), ( lsl ), ( lsr ), ( asr ) : int -> int -> int
val infinity, neg_infinity, nan, max_float, min_float, epsilon_float : float
val ( ~-. ), ( ~+. ), sqrt, exp, expm1, log, log10, log1p, ceil, floor, abs_float : float -> float
val cos, sin, tan, acos, asin, atan, cosh, sinh, tanh, acosh, asinh, atanh : float -> float
val ( +. ), ( -. ), ( *. ), ( /. ), ( ** ), atan2, hypot, copysign, mod_float : float -> float -> float
val frexp : float -> float * int
val ldexp : float -> int -> float
val modf : float -> float * float
val classify_float : float -> fpclass
val float, float_of_int : int -> float
val truncate, int_of_float : float -> int
val int_of_char : char -> int
val char_of_int : int -> char
val string_of_bool : bool -> string
val string_of_int : int -> string
val string_of_float : float -> string
val bool_of_string : string -> bool
val int_of_string : string -> int
val float_of_string : string -> float
val bool_of_string_opt : string -> bool option
val int_of_string_opt : string -> int option
val float_of_string_opt : string -> float option

val stdin : in_channel
val stdout, stderr : out_channel
val print_char, prerr_char : char -> unit
val print_string, print_endline, prerr_string, prerr_endline : string -> unit
val print_bytes, prerr_bytes : bytes -> unit
val print_int, prerr_int : int -> unit
val print_float, prerr_float : float -> unit
val print_newline, prerr_newline, flush_all : unit -> unit
val read_line : unit -> string
val read_int : unit -> int
val read_int_opt : unit -> int option
val read_float : unit -> float
val read_float_opt : unit -> float option
val open_in, open_in_bin : string -> in_channel
val open_out, open_out_bin : string -> out_channel
val open_in_gen : open_flag list -> int -> string -> in_channel
val open_out_gen : open_flag list -> int -> string -> out_channel
val flush, close_out, close_out_noerr : out_channel -> unit
val close_in, close_in_noerr : in_channel -> unit
val output_char : out_channel -> char -> unit
val output_string : out_channel -> string -> unit
val output_bytes : out_channel -> bytes -> unit
val output_byte, output_binary_int, seek_out : out_channel -> int -> unit
val output_value : out_channel -> 'a -> unit
val output : out_channel -> bytes -> int -> int -> unit
val output_substring : out_channel -> string -> int -> int -> unit
val pos_out, out_channel_length : out_channel -> int
val input_char : in_channel -> char
val input_line : in_channel -> string
val input_byte, input_binary_int, pos_in, in_channel_length : in_channel -> int
val input_value : in_channel -> 'a
val input : in_channel -> bytes -> int -> int -> int
val really_input : in_channel -> bytes -> int -> int -> unit
val really_input_string : in_channel -> int -> string
val set_binary_mode_in : in_channel -> bool -> unit
val set_binary_mode_out : out_channel -> bool -> unit
val seek_in : in_channel -> int -> unit
val format_of_string : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> ('a, 'b, 'c, 'd, 'e, 'f) format6
val string_of_format : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> string
val ( ^^ ) : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> ('f, 'b, 'c, 'e, 'g, 'h) format6 -> ('a, 'b, 'c, 'd, 'g, 'h) format6
val valid_float_lexem : string -> string
val unsafe_really_input : in_channel -> bytes -> int -> int -> unit
val __POS__ : string * int * int * int
val __LOC_OF__ : 'a -> string * 'a
val __LINE_OF__ : 'a -> int * 'a
val __POS_OF__ : 'a -> (string * int * int * int) * 'a

module LargeFile = struct
  val seek_out : out_channel -> int64 -> unit
  val seek_in : in_channel -> int64 -> unit
  val pos_out, out_channel_length : out_channel -> int64
  val pos_in, in_channel_length : in_channel -> int64
end

module Either = struct
  type ('a, 'b) t = Left of 'a | Right of 'b
  val left : 'a -> ('a, 'b) t
  val right : 'b -> ('a, 'b) t
  val is_left, is_right : ('a, 'b) t -> bool
  val find_left : ('a, 'b) t -> 'a option
  val find_right : ('a, 'b) t -> 'b option
  val map_left : ('a -> 'c) -> ('a, 'b) t -> ('c, 'b) t
  val map_right : ('b -> 'c) -> ('a, 'b) t -> ('a, 'c) t
end

module Seq = struct
  type 'a t = unit -> 'a node
  and 'a node = Nil | Cons of 'a * 'a t
  val empty : 'a t
  val return : 'a -> 'a t
  val cons : 'a -> 'a t -> 'a t
  val append : 'a t -> 'a t -> 'a t
  val map : ('a -> 'b) -> 'a t -> 'b t
  val filter : ('a -> bool) -> 'a t -> 'a t
  val filter_map : ('a -> 'b option) -> 'a t -> 'b t
  val concat : 'a t t -> 'a t
  val flat_map, concat_map : ('a -> 'b t) -> 'a t -> 'b t
  val fold_left : ('a -> 'b -> 'a) -> 'a -> 'b t -> 'a
  val iter : ('a -> unit) -> 'a t -> unit
  val unfold : ('b -> ('a * 'b) option) -> 'b -> 'a t
end

module List = struct
  type 'a t = 'a list = [] | (::) of 'a * 'a list
  val length : 'a list -> int
  val compare_lengths : 'a list -> 'b list -> int
  val compare_length_with : 'a list -> int -> int
  val cons : 'a -> 'a list -> 'a list
  val hd : 'a list -> 'a
  val tl, rev : 'a list -> 'a list
  val nth : 'a list -> int -> 'a
  val nth_opt : 'a list -> int -> 'a option
  val init : int -> (int -> 'a) -> 'a list
  val append, rev_append : 'a list -> 'a list -> 'a list
  val concat, flatten : 'a list list -> 'a list
  val equal : ('a -> 'a -> bool) -> 'a list -> 'a list -> bool
  val compare : ('a -> 'a -> int) -> 'a list -> 'a list -> int
  val iter : ('a -> unit) -> 'a list -> unit
  val iteri : (int -> 'a -> unit) -> 'a list -> unit
  val iter2 : ('a -> 'b -> unit) -> 'a list -> 'b list -> unit
  val map, rev_map : ('a -> 'b) -> 'a list -> 'b list
  val mapi : (int -> 'a -> 'b) -> 'a list -> 'b list
  val map2, rev_map2 : ('a -> 'b -> 'c) -> 'a list -> 'b list -> 'c list
  val filter_map : ('a -> 'b option) -> 'a list -> 'b list
  val concat_map : ('a -> 'b list) -> 'a list -> 'b list
  val fold_left_map : ('a -> 'b -> 'a * 'c) -> 'a -> 'b list -> 'a * 'c list
  val fold_left : ('a -> 'b -> 'a) -> 'a -> 'b list -> 'a
  val fold_right : ('a -> 'b -> 'b) -> 'a list -> 'b -> 'b
  val fold_left2 : ('a -> 'b -> 'c -> 'a) -> 'a -> 'b list -> 'c list -> 'a
  val fold_right2 : ('a -> 'b -> 'c -> 'c) -> 'a list -> 'b list -> 'c -> 'c
  val for_all, exists : ('a -> bool) -> 'a list -> bool
  val for_all2, exists2 : ('a -> 'b -> bool) -> 'a list -> 'b list -> bool
  val mem, memq : 'a -> 'a list -> bool
  val find : ('a -> bool) -> 'a list -> 'a
  val find_opt : ('a -> bool) -> 'a list -> 'a option
  val find_map : ('a -> 'b option) -> 'a list -> 'b option
  val filter, find_all : ('a -> bool) -> 'a list -> 'a list
  val filteri : (int -> 'a -> bool) -> 'a list -> 'a list
  val partition : ('a -> bool) -> 'a list -> 'a list * 'a list
  val partition_map : ('a -> ('b, 'c) Either.t) -> 'a list -> 'b list * 'c list
  val assoc, assq : 'a -> ('a * 'b) list -> 'b
  val assoc_opt, assq_opt : 'a -> ('a * 'b) list -> 'b option
  val mem_assoc, mem_assq : 'a -> ('a * 'b) list -> bool
  val remove_assoc, remove_assq : 'a -> ('a * 'b) list -> ('a * 'b) list
  val split : ('a * 'b) list -> 'a list * 'b list
  val combine : 'a list -> 'b list -> ('a * 'b) list
  val sort, stable_sort, fast_sort, sort_uniq : ('a -> 'a -> int) -> 'a list -> 'a list
  val merge : ('a -> 'a -> int) -> 'a list -> 'a list -> 'a list
  val to_seq : 'a list -> 'a Seq.t
  val of_seq : 'a Seq.t -> 'a list
end

module Array = struct
  type 'a t = 'a array
  val length : 'a array -> int
  val get, unsafe_get : 'a array -> int -> 'a
  val set, unsafe_set : 'a array -> int -> 'a -> unit
  val make : int -> 'a -> 'a array
  val create_float : int -> float array
  val init : int -> (int -> 'a) -> 'a array
  val make_matrix : int -> int -> 'a -> 'a array array
  val append : 'a array -> 'a array -> 'a array
  val concat : 'a array list -> 'a array
  val sub : 'a array -> int -> int -> 'a array
  val copy : 'a array -> 'a array
  val fill : 'a array -> int -> int -> 'a -> unit
  val blit : 'a array -> int -> 'a array -> int -> int -> unit
  val to_list : 'a array -> 'a list
  val of_list : 'a list -> 'a array
  val iter : ('a -> unit) -> 'a array -> unit
  val iteri : (int -> 'a -> unit) -> 'a array -> unit
  val iter2 : ('a -> 'b -> unit) -> 'a array -> 'b array -> unit
  val map : ('a -> 'b) -> 'a array -> 'b array
  val mapi : (int -> 'a -> 'b) -> 'a array -> 'b array
  val map2 : ('a -> 'b -> 'c) -> 'a array -> 'b array -> 'c array
  val fold_left : ('a -> 'b -> 'a) -> 'a -> 'b array -> 'a
  val fold_left_map : ('a -> 'b -> 'a * 'c) -> 'a -> 'b array -> 'a * 'c array
  val fold_right : ('b -> 'a -> 'a) -> 'b array -> 'a -> 'a
  val for_all, exists : ('a -> bool) -> 'a array -> bool
  val for_all2, exists2 : ('a -> 'b -> bool) -> 'a array -> 'b array -> bool
  val mem, memq : 'a -> 'a array -> bool
  val find_opt : ('a -> bool) -> 'a array -> 'a option
  val find_map : ('a -> 'b option) -> 'a array -> 'b option
  val split : ('a * 'b) array -> 'a array * 'b array
  val combine : 'a array -> 'b array -> ('a * 'b) array
  val sort, stable_sort, fast_sort : ('a -> 'a -> int) -> 'a array -> unit
  val to_seq : 'a array -> 'a Seq.t
  val to_seqi : 'a array -> (int * 'a) Seq.t
  val of_seq : 'a Seq.t -> 'a array
  val create : int -> 'a -> 'a array
  val make_float : int -> float array
  val create_matrix : int -> int -> 'a -> 'a array array
end

module Char = struct
  type t = char
  val code : char -> int
  val chr, unsafe_chr : int -> char
  val escaped : char -> string
  val lowercase, uppercase, lowercase_ascii, uppercase_ascii : char -> char
  val compare : char -> char -> int
  val equal : char -> char -> bool
end

module Uchar = struct
  type t
  val min, max, bom, rep : t
  val is_valid : int -> bool
  val of_int, unsafe_of_int : int -> t
  val to_int : t -> int
  val of_char : char -> t
  val to_char, unsafe_to_char : t -> char
  val succ, pred : t -> t
  val is_char : t -> bool
  val equal : t -> t -> bool
  val compare : t -> t -> int
  val hash : t -> int
end

module String = struct
  type t = string
  val empty : string
  val length : string -> int
  val get, unsafe_get : string -> int -> char
  val make : int -> char -> string
  val init : int -> (int -> char) -> string
  val of_bytes : bytes -> string
  val to_bytes : string -> bytes
  val concat : string -> string list -> string
  val cat : string -> string -> string
  val equal : string -> string -> bool
  val compare : string -> string -> int
  val sub : string -> int -> int -> string
  val blit, unsafe_blit : string -> int -> bytes -> int -> int -> unit
  val split_on_char : char -> string -> string list
  val map : (char -> char) -> string -> string
  val mapi : (int -> char -> char) -> string -> string
  val iter : (char -> unit) -> string -> unit
  val iteri : (int -> char -> unit) -> string -> unit
  val fold_left : ('a -> char -> 'a) -> 'a -> string -> 'a
  val fold_right : (char -> 'a -> 'a) -> string -> 'a -> 'a
  val for_all, exists : (char -> bool) -> string -> bool
  val trim, escaped, uppercase_ascii, lowercase_ascii, capitalize_ascii, uncapitalize_ascii : string -> string
  val contains : string -> char -> bool
  val contains_from, rcontains_from : string -> int -> char -> bool
  val index, rindex : string -> char -> int
  val index_opt, rindex_opt : string -> char -> int option
  val index_from, rindex_from : string -> int -> char -> int
  val index_from_opt, rindex_from_opt : string -> int -> char -> int option
  val to_seq : string -> char Seq.t
  val to_seqi : string -> (int * char) Seq.t
  val of_seq : char Seq.t -> string
  val copy, uppercase, lowercase, capitalize, uncapitalize : string -> string
  val create : int -> bytes
  val set, unsafe_set : bytes -> int -> char -> unit
  val fill, unsafe_fill : bytes -> int -> int -> char -> unit
  val get_uint8, get_int8, get_uint16_ne, get_uint16_be, get_uint16_le : string -> int -> int
  val get_int16_ne, get_int16_be, get_int16_le : string -> int -> int
  val get_int32_ne, get_int32_be, get_int32_le : string -> int -> int32
  val get_int64_ne, get_int64_be, get_int64_le : string -> int -> int64
end

module Bytes = struct
  type t = bytes
  val empty : bytes
  val length : bytes -> int
  val get, unsafe_get : bytes -> int -> char
  val set, unsafe_set : bytes -> int -> char -> unit
  val create : int -> bytes
  val make : int -> char -> bytes
  val init : int -> (int -> char) -> bytes
  val of_string, unsafe_of_string : string -> bytes
  val to_string, unsafe_to_string : bytes -> string
  val sub, extend : bytes -> int -> int -> bytes
  val sub_string : bytes -> int -> int -> string
  val fill, unsafe_fill : bytes -> int -> int -> char -> unit
  val blit, unsafe_blit : bytes -> int -> bytes -> int -> int -> unit
  val blit_string, unsafe_blit_string : string -> int -> bytes -> int -> int -> unit
  val concat : bytes -> bytes list -> bytes
  val cat : bytes -> bytes -> bytes
  val equal : bytes -> bytes -> bool
  val compare : bytes -> bytes -> int
  val split_on_char : char -> bytes -> bytes list
  val map : (char -> char) -> bytes -> bytes
  val mapi : (int -> char -> char) -> bytes -> bytes
  val iter : (char -> unit) -> bytes -> unit
  val iteri : (int -> char -> unit) -> bytes -> unit
  val fold_left : ('a -> char -> 'a) -> 'a -> bytes -> 'a
  val fold_right : (char -> 'a -> 'a) -> bytes -> 'a -> 'a
  val for_all, exists : (char -> bool) -> bytes -> bool
  val copy, trim, escaped, uppercase_ascii, lowercase_ascii, capitalize_ascii, uncapitalize_ascii : bytes -> bytes
  val contains : bytes -> char -> bool
  val contains_from, rcontains_from : bytes -> int -> char -> bool
  val index, rindex : bytes -> char -> int
  val index_opt, rindex_opt : bytes -> char -> int option
  val index_from, rindex_from : bytes -> int -> char -> int
  val index_from_opt, rindex_from_opt : bytes -> int -> char -> int option
  val get_uint8, get_int8, get_uint16_le, get_uint16_be, get_int16_le, get_int16_be : bytes -> int -> int
  val set_uint8, set_int8, set_uint16_le, set_uint16_be, set_int16_le, set_int16_be : bytes -> int -> int -> unit
  val get_int32_le, get_int32_be : bytes -> int -> int32
  val set_int32_le, set_int32_be : bytes -> int -> int32 -> unit
  val get_int64_le, get_int64_be : bytes -> int -> int64
  val set_int64_le, set_int64_be : bytes -> int -> int64 -> unit
  val to_seq : bytes -> char Seq.t
  val to_seqi : bytes -> (int * char) Seq.t
  val of_seq : char Seq.t -> bytes
  val uppercase, lowercase, capitalize, uncapitalize : bytes -> bytes
  val get_uint16_ne, get_int16_ne : bytes -> int -> int
  val get_int32_ne : bytes -> int -> int32
  val get_int64_ne : bytes -> int -> int64
  val set_uint16_ne, set_int16_ne : bytes -> int -> int -> unit
  val set_int32_ne : bytes -> int -> int32 -> unit
  val set_int64_ne : bytes -> int -> int64 -> unit
end

module Sys = struct
  type backend_type = Native | Bytecode | Other of string
  exception Break
  val backend_type : backend_type
  val argv : string array
  val executable_name, os_type, ocaml_version : string
  val unix, win32, cygwin, big_endian : bool
  val interactive : bool ref
  val word_size, int_size, max_string_length, max_array_length, max_floatarray_length : int
  val file_exists, is_directory : string -> bool
  val remove, chdir : string -> unit
  val rename : string -> string -> unit
  val getenv : string -> string
  val getenv_opt : string -> string option
  val getcwd : unit -> string
  val readdir : string -> string array
  val command : string -> int
  val time : unit -> float
  val opaque_identity : 'a -> 'a
  val mkdir : string -> int -> unit
  val rmdir : string -> unit
  type signal_behavior = Signal_default | Signal_ignore | Signal_handle of (int -> unit)
  val signal : int -> signal_behavior -> signal_behavior
  val set_signal : int -> signal_behavior -> unit
  val sigabrt, sigalrm, sighup, sigint, sigkill, sigpipe, sigquit, sigterm, sigusr1, sigusr2, sigchld : int
  val sigfpe, sigill, sigsegv, sigcont, sigstop, sigtstp, sigttin, sigttou, sigvtalrm, sigprof, sigbus : int
  val sigpoll, sigsys, sigtrap, sigurg, sigxcpu, sigxfsz : int
  val catch_break, enable_runtime_warnings : bool -> unit
  val runtime_warnings_enabled : unit -> bool
  val runtime_variant, runtime_parameters : unit -> string
end

module Option = struct
  type 'a t = 'a option = None | Some of 'a
  val none : 'a option
  val some : 'a -> 'a option
  val get : 'a option -> 'a
  val bind : 'a option -> ('a -> 'b option) -> 'b option
  val join : 'a option option -> 'a option
  val map : ('a -> 'b) -> 'a option -> 'b option
  val iter : ('a -> unit) -> 'a option -> unit
  val is_none, is_some : 'a option -> bool
  val equal : ('a -> 'a -> bool) -> 'a option -> 'a option -> bool
  val compare : ('a -> 'a -> int) -> 'a option -> 'a option -> int
  val to_list : 'a option -> 'a list
  val to_seq : 'a option -> 'a Seq.t
end

module Result = struct
  type ('a, 'e) t = ('a, 'e) result = Ok of 'a | Error of 'e
  val ok : 'a -> ('a, 'e) result
  val error : 'e -> ('a, 'e) result
  val get_ok : ('a, 'e) result -> 'a
  val get_error : ('a, 'e) result -> 'e
  val bind : ('a, 'e) result -> ('a -> ('b, 'e) result) -> ('b, 'e) result
  val map : ('a -> 'b) -> ('a, 'e) result -> ('b, 'e) result
  val map_error : ('e -> 'f) -> ('a, 'e) result -> ('a, 'f) result
  val is_ok, is_error : ('a, 'e) result -> bool
  val join : (('a, 'e) result, 'e) result -> ('a, 'e) result
  val iter : ('a -> unit) -> ('a, 'e) result -> unit
  val iter_error : ('e -> unit) -> ('a, 'e) result -> unit
  val to_option : ('a, 'e) result -> 'a option
  val to_list : ('a, 'e) result -> 'a list
  val to_seq : ('a, 'e) result -> 'a Seq.t
end

module Unit = struct
  type t = unit = ()
  val equal : t -> t -> bool
  val compare : t -> t -> int
  val to_string : t -> string
end

module Fun = struct
  exception Finally_raised of exn
  val id : 'a -> 'a
  val const : 'a -> 'b -> 'a
  val flip : ('a -> 'b -> 'c) -> 'b -> 'a -> 'c
  val negate : ('a -> bool) -> 'a -> bool
end

module Bool = struct
  type t = bool = false | true
  val not : bool -> bool
  val equal, ( && ), ( || ) : bool -> bool -> bool
  val to_float : bool -> float
  val compare : bool -> bool -> int
  val to_int : bool -> int
  val to_string : bool -> string
end

module Int = struct
  type t = int
  val zero, one, minus_one, max_int, min_int : int
  val neg, succ, pred, abs, lognot : int -> int
  val add, sub, mul, div, rem, min, max, compare, logand, logor, logxor : int -> int -> int
  val shift_left, shift_right, shift_right_logical : int -> int -> int
  val equal : int -> int -> bool
  val to_float : int -> float
  val of_float : float -> int
  val to_string : int -> string
end

module Int32 = struct
  type t = int32
  val zero, one, minus_one, max_int, min_int : int32
  val neg, succ, pred, abs, lognot : int32 -> int32
  val add, sub, mul, div, rem, min, max, logand, logor, logxor : int32 -> int32 -> int32
  val shift_left, shift_right, shift_right_logical : int32 -> int -> int32
  val equal : int32 -> int32 -> bool
  val compare : int32 -> int32 -> int
  val of_int : int -> int32
  val to_int : int32 -> int
  val of_float, bits_of_float : float -> int32
  val to_float, float_of_bits : int32 -> float
  val of_string : string -> int32
  val to_string : int32 -> string
  val of_string_opt : string -> int32 option
  val format : string -> int32 -> string
  val unsigned_div, unsigned_rem : int32 -> int32 -> int32
  val unsigned_compare : int32 -> int32 -> int
  val unsigned_to_int : int32 -> int option
end

module Int64 = struct
  type t = int64
  val zero, one, minus_one, max_int, min_int : int64
  val neg, succ, pred, abs, lognot : int64 -> int64
  val add, sub, mul, div, rem, min, max, logand, logor, logxor : int64 -> int64 -> int64
  val shift_left, shift_right, shift_right_logical : int64 -> int -> int64
  val equal : int64 -> int64 -> bool
  val compare : int64 -> int64 -> int
  val of_int : int -> int64
  val to_int : int64 -> int
  val of_int32 : int32 -> int64
  val to_int32 : int64 -> int32
  val of_nativeint : nativeint -> int64
  val to_nativeint : int64 -> nativeint
  val of_float, bits_of_float : float -> int64
  val to_float, float_of_bits : int64 -> float
  val of_string : string -> int64
  val to_string : int64 -> string
  val of_string_opt : string -> int64 option
  val format : string -> int64 -> string
  val unsigned_div, unsigned_rem : int64 -> int64 -> int64
  val unsigned_compare : int64 -> int64 -> int
  val unsigned_to_int : int64 -> int option
end

module Nativeint = struct
  type t = nativeint
  val size : int
  val zero, one, minus_one, max_int, min_int : nativeint
  val add, sub, mul, div, rem : nativeint -> nativeint -> nativeint
  val of_int : int -> nativeint
  val to_int : nativeint -> int
  val of_int32 : int32 -> nativeint
  val to_int32 : nativeint -> int32
  val neg, succ, pred, abs, lognot : nativeint -> nativeint
  val min, max, logand, logor, logxor : nativeint -> nativeint -> nativeint
  val shift_left, shift_right, shift_right_logical : nativeint -> int -> nativeint
  val equal : nativeint -> nativeint -> bool
  val compare : nativeint -> nativeint -> int
  val of_float : float -> nativeint
  val to_float : nativeint -> float
  val of_string : string -> nativeint
  val to_string : nativeint -> string
  val of_string_opt : string -> nativeint option
  val format : string -> nativeint -> string
  val unsigned_div, unsigned_rem : nativeint -> nativeint -> nativeint
  val unsigned_compare : nativeint -> nativeint -> int
  val unsigned_to_int : nativeint -> int option
end

module Float = struct
  type t = float
  val zero, one, minus_one, pi, nan, infinity, neg_infinity, epsilon, max_float, min_float : float
  val neg, abs, sqrt, exp, log, log10, cos, sin, tan, ceil, floor, round, trunc : float -> float
  val add, sub, mul, div, rem, pow, min, max, atan2, hypot : float -> float -> float
  val succ, pred, cbrt, exp2, log2, expm1, log1p, erf, erfc : float -> float
  val acos, asin, atan, cosh, sinh, tanh, acosh, asinh, atanh : float -> float
  val min_num, max_num, next_after, copy_sign : float -> float -> float
  val min_max, min_max_num : float -> float -> float * float
  val fma : float -> float -> float -> float
  val frexp : float -> float * int
  val ldexp : float -> int -> float
  val modf : float -> float * float
  val is_nan, is_finite, is_infinite, is_integer, sign_bit : float -> bool
  type nonrec fpclass = fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan
  val classify_float : float -> fpclass
  val hash : float -> int
  val of_string_opt : string -> float option
  val equal : float -> float -> bool
  val compare : float -> float -> int
  val of_int : int -> float
  val to_int : float -> int
  val of_string : string -> float
  val to_string : float -> string
end

module Complex = struct
  type t = { re : float; im : float }
  val zero, one, i : t
  val neg, conj, inv, sqrt, exp, log : t -> t
  val add, sub, mul, div, pow : t -> t -> t
  val norm, norm2, arg : t -> float
  val polar : float -> float -> t
end

module Lazy = struct
  type 'a t = 'a lazy_t
  exception Undefined
  val force, force_val : 'a lazy_t -> 'a
  val from_fun, lazy_from_fun : (unit -> 'a) -> 'a lazy_t
  val from_val, lazy_from_val : 'a -> 'a lazy_t
  val is_val, lazy_is_val : 'a lazy_t -> bool
  val map, map_val : ('a -> 'b) -> 'a t -> 'b t
end

module CamlinternalLazy = Lazy

module Atomic = struct
  type 'a t
  val make : 'a -> 'a t
  val get : 'a t -> 'a
  val set : 'a t -> 'a -> unit
  val exchange : 'a t -> 'a -> 'a
  val compare_and_set : 'a t -> 'a -> 'a -> bool
  val fetch_and_add : int t -> int -> int
  val incr, decr : int t -> unit
end

module CamlinternalAtomic = Atomic

module Marshal = struct
  type extern_flags = No_sharing | Closures | Compat_32
  val to_channel : out_channel -> 'a -> extern_flags list -> unit
  val to_bytes : 'a -> extern_flags list -> bytes
  val to_string : 'a -> extern_flags list -> string
  val from_channel : in_channel -> 'a
  val from_bytes : bytes -> int -> 'a
  val from_string : string -> int -> 'a
  val to_buffer : bytes -> int -> int -> 'a -> extern_flags list -> int
  val header_size : int
  val total_size, data_size : bytes -> int -> int
end

module Filename = struct
  val current_dir_name, parent_dir_name, dir_sep, null, temp_dir_name : string
  val get_temp_dir_name : unit -> string
  val set_temp_dir_name : string -> unit
  val open_temp_file : string -> string -> string * out_channel
  val concat, chop_suffix, temp_file : string -> string -> string
  val basename, dirname, extension, remove_extension, chop_extension, quote : string -> string
  val is_relative, is_implicit : string -> bool
  val check_suffix : string -> string -> bool
end

module Buffer = struct
  type t
  val create : int -> t
  val contents : t -> string
  val to_bytes : t -> bytes
  val sub : t -> int -> int -> string
  val nth : t -> int -> char
  val length : t -> int
  val clear, reset : t -> unit
  val truncate : t -> int -> unit
  val add_char : t -> char -> unit
  val add_string : t -> string -> unit
  val add_bytes : t -> bytes -> unit
  val add_substring : t -> string -> int -> int -> unit
  val add_subbytes : t -> bytes -> int -> int -> unit
  val add_buffer : t -> t -> unit
  val output_buffer : out_channel -> t -> unit
  val add_channel : t -> in_channel -> int -> unit
  val add_utf_8_uchar, add_utf_16le_uchar, add_utf_16be_uchar : t -> Uchar.t -> unit
  val add_uint8, add_int8, add_uint16_ne, add_uint16_be, add_uint16_le : t -> int -> unit
  val add_int16_ne, add_int16_be, add_int16_le : t -> int -> unit
  val add_int32_ne, add_int32_be, add_int32_le : t -> int32 -> unit
  val add_int64_ne, add_int64_be, add_int64_le : t -> int64 -> unit
  val add_substitute : t -> (string -> string) -> string -> unit
  val blit : t -> int -> bytes -> int -> int -> unit
  val of_seq : char Seq.t -> t
  val to_seqi : t -> (int * char) Seq.t
  val to_seq : t -> char Seq.t
  val add_seq : t -> char Seq.t -> unit
end

module Stack = struct
  type 'a t
  exception Empty
  val create : unit -> 'a t
  val push : 'a -> 'a t -> unit
  val pop, top : 'a t -> 'a
  val pop_opt, top_opt : 'a t -> 'a option
  val clear : 'a t -> unit
  val copy : 'a t -> 'a t
  val is_empty : 'a t -> bool
  val length : 'a t -> int
  val iter : ('a -> unit) -> 'a t -> unit
  val fold : ('b -> 'a -> 'b) -> 'b -> 'a t -> 'b
  val to_seq : 'a t -> 'a Seq.t
  val of_seq : 'a Seq.t -> 'a t
  val add_seq : 'a t -> 'a Seq.t -> unit
end

module Queue = struct
  type 'a t
  exception Empty
  val create : unit -> 'a t
  val add, push : 'a -> 'a t -> unit
  val take, pop, peek, top : 'a t -> 'a
  val take_opt, peek_opt : 'a t -> 'a option
  val clear : 'a t -> unit
  val copy : 'a t -> 'a t
  val is_empty : 'a t -> bool
  val length : 'a t -> int
  val iter : ('a -> unit) -> 'a t -> unit
  val fold : ('b -> 'a -> 'b) -> 'b -> 'a t -> 'b
  val transfer : 'a t -> 'a t -> unit
  val to_seq : 'a t -> 'a Seq.t
  val of_seq : 'a Seq.t -> 'a t
  val add_seq : 'a t -> 'a Seq.t -> unit
end

module Hashtbl = struct
  type ('a, 'b) t
  val create : int -> ('a, 'b) t
  val clear, reset : ('a, 'b) t -> unit
  val copy, rebuild : ('a, 'b) t -> ('a, 'b) t
  val add, replace : ('a, 'b) t -> 'a -> 'b -> unit
  val find : ('a, 'b) t -> 'a -> 'b
  val find_opt : ('a, 'b) t -> 'a -> 'b option
  val find_all : ('a, 'b) t -> 'a -> 'b list
  val mem : ('a, 'b) t -> 'a -> bool
  val remove : ('a, 'b) t -> 'a -> unit
  val iter : ('a -> 'b -> unit) -> ('a, 'b) t -> unit
  val fold : ('a -> 'b -> 'c -> 'c) -> ('a, 'b) t -> 'c -> 'c
  val length : ('a, 'b) t -> int
  val to_seq : ('a, 'b) t -> ('a * 'b) Seq.t
  val to_seq_keys : ('a, 'b) t -> 'a Seq.t
  val to_seq_values : ('a, 'b) t -> 'b Seq.t
  val of_seq : ('a * 'b) Seq.t -> ('a, 'b) t
  val hash : 'a -> int
  val seeded_hash : int -> 'a -> int
  val hash_param : int -> int -> 'a -> int
  val seeded_hash_param : int -> int -> int -> 'a -> int
  val randomize : unit -> unit
  val is_randomized : unit -> bool
  type statistics = { num_bindings : int; num_buckets : int; max_bucket_length : int; bucket_histogram : int array }
  val stats : ('a, 'b) t -> statistics
  val filter_map_inplace : ('a -> 'b -> 'b option) -> ('a, 'b) t -> unit
  val add_seq, replace_seq : ('a, 'b) t -> ('a * 'b) Seq.t -> unit
end

module Stream = struct
  type 'a t
  exception Failure
  exception Error of string
  val from : (int -> 'a option) -> 'a t
  val of_list : 'a list -> 'a t
  val of_string : string -> char t
  val of_channel : in_channel -> char t
  val npeek : int -> 'a t -> 'a list
  val iter : ('a -> unit) -> 'a t -> unit
  val next : 'a t -> 'a
  val peek : 'a t -> 'a option
  val junk, empty : 'a t -> unit
  val count : 'a t -> int
end

module Lexing = struct
  type position = { pos_fname : string; pos_lnum : int; pos_bol : int; pos_cnum : int }
  type lexbuf = {
    refill_buff : lexbuf -> unit; mutable lex_buffer : bytes; mutable lex_buffer_len : int; mutable lex_abs_pos : int;
    mutable lex_start_pos : int; mutable lex_curr_pos : int; mutable lex_last_pos : int; mutable lex_last_action : int;
    mutable lex_eof_reached : bool; mutable lex_mem : int array; mutable lex_start_p : position;
    mutable lex_curr_p : position
  }
  val from_string : string -> lexbuf
  val from_channel : in_channel -> lexbuf
  val lexeme_char : lexbuf -> int -> char
  val lexeme_start, lexeme_end : lexbuf -> int
  val lexeme_start_p, lexeme_end_p : lexbuf -> position
  val new_line, flush_input : lexbuf -> unit
  val dummy_pos : position
  val lexeme : lexbuf -> string
end

module Digest = struct
  type t = string
  val string, file, to_hex, from_hex : string -> string
  val bytes : bytes -> t
  val substring : string -> int -> int -> t
  val subbytes : bytes -> int -> int -> t
  val channel : in_channel -> int -> t
  val input : in_channel -> t
  val output : out_channel -> t -> unit
  val equal : t -> t -> bool
  val compare : t -> t -> int
end

module Random = struct
  val init : int -> unit
  val self_init : unit -> unit
  val bits : unit -> int
  val int, full_int : int -> int
  val int32 : int32 -> int32
  val int64 : int64 -> int64
  val nativeint : nativeint -> nativeint
  val float : float -> float
  val bool : unit -> bool
  val full_init : int array -> unit
  module State = struct
    type t
    val make : int array -> t
    val make_self_init : unit -> t
    val bits : t -> int
    val copy : t -> t
    val int, full_int : t -> int -> int
    val int32 : t -> int32 -> int32
    val int64 : t -> int64 -> int64
    val nativeint : t -> nativeint -> nativeint
    val float : t -> float -> float
    val bool : t -> bool
  end
  val get_state : unit -> State.t
  val set_state : State.t -> unit
end

module Printf = struct
  val printf, eprintf : ('a, out_channel, unit) format -> 'a
  val fprintf : out_channel -> ('a, out_channel, unit) format -> 'a
  val sprintf : ('a, unit, string) format -> 'a
  val bprintf : Buffer.t -> ('a, Buffer.t, unit) format -> 'a
  val ifprintf : 'b -> ('a, 'b, 'c, unit) format4 -> 'a
  val ibprintf : Buffer.t -> ('a, Buffer.t, unit) format -> 'a
  val ksprintf, kprintf : (string -> 'd) -> ('a, unit, string, 'd) format4 -> 'a
  val kfprintf : (out_channel -> 'd) -> out_channel -> ('a, out_channel, unit, 'd) format4 -> 'a
  val ikfprintf : ('b -> 'd) -> 'b -> ('a, 'b, 'c, 'd) format4 -> 'a
  val kbprintf, ikbprintf : (Buffer.t -> 'd) -> Buffer.t -> ('a, Buffer.t, unit, 'd) format4 -> 'a
end

module Format = struct
  type formatter
  val std_formatter, err_formatter, str_formatter : formatter
  val formatter_of_out_channel : out_channel -> formatter
  val formatter_of_buffer : Buffer.t -> formatter
  val flush_str_formatter : unit -> string
  val printf, eprintf : ('a, formatter, unit) format -> 'a
  val fprintf, ifprintf : formatter -> ('a, formatter, unit) format -> 'a
  val sprintf : ('a, unit, string) format -> 'a
  val asprintf : ('a, formatter, unit, string) format4 -> 'a
  val dprintf : ('a, formatter, unit, formatter -> unit) format4 -> 'a
  val kfprintf, ikfprintf : (formatter -> 'd) -> formatter -> ('a, formatter, unit, 'd) format4 -> 'a
  val ksprintf : (string -> 'd) -> ('a, unit, string, 'd) format4 -> 'a
  val kasprintf : (string -> 'd) -> ('a, formatter, unit, 'd) format4 -> 'a
  val print_int, open_box, open_vbox, open_hvbox, open_hovbox, set_margin : int -> unit
  val print_space, print_cut, print_flush, print_newline, force_newline, open_hbox, close_box : unit -> unit
  val print_string : string -> unit
  val print_float : float -> unit
  val print_char : char -> unit
  val print_bool : bool -> unit
  val print_break : int -> int -> unit
  val pp_print_int, pp_open_box, pp_open_vbox, pp_open_hvbox, pp_open_hovbox, pp_set_margin : formatter -> int -> unit
  val pp_print_space, pp_print_cut, pp_print_flush, pp_print_newline : formatter -> unit -> unit
  val pp_force_newline, pp_open_hbox, pp_close_box : formatter -> unit -> unit
  val pp_print_string, pp_print_text : formatter -> string -> unit
  val pp_print_float : formatter -> float -> unit
  val pp_print_char : formatter -> char -> unit
  val pp_print_bool : formatter -> bool -> unit
  val pp_print_break : formatter -> int -> int -> unit
  val pp_print_list : (formatter -> 'a -> unit) -> formatter -> 'a list -> unit
  val pp_print_option : (formatter -> 'a -> unit) -> formatter -> 'a option -> unit
end

module Scanf = struct
  exception Scan_failure of string
  module Scanning = struct
    type in_channel
    type scanbuf = in_channel
    val stdin : in_channel
    val from_string, from_file, open_in : string -> in_channel
    val close_in : in_channel -> unit
    val end_of_input : in_channel -> bool
  end
  type ('a, 'b, 'c, 'd) scanner = ('a, Scanning.in_channel, 'b, 'c, 'a -> 'd, 'd) format6 -> 'c
  val scanf : ('a, 'b, 'c, 'd) scanner
  val sscanf : string -> ('a, 'b, 'c, 'd) scanner
  val bscanf : Scanning.in_channel -> ('a, 'b, 'c, 'd) scanner
end

module Arg = struct
  type spec =
    | Unit of (unit -> unit) | Bool of (bool -> unit) | Set of bool ref | Clear of bool ref
    | String of (string -> unit) | Set_string of string ref | Int of (int -> unit) | Set_int of int ref
    | Float of (float -> unit) | Set_float of float ref | Tuple of spec list | Symbol of string list * (string -> unit)
    | Rest of (string -> unit) | Rest_all of (string list -> unit) | Expand of (string -> string array)
  exception Bad of string
  exception Help of string
  val parse : (string * spec * string) list -> (string -> unit) -> string -> unit
  val align : (string * spec * string) list -> (string * spec * string) list
  val usage : (string * spec * string) list -> string -> unit
  val usage_string : (string * spec * string) list -> string -> string
  val current : int ref
end

module Gc = struct
  val minor, major, full_major, compact : unit -> unit
  val minor_words, allocated_bytes : unit -> float
  val finalise : ('a -> unit) -> 'a -> unit
end

module Printexc = struct
  val to_string : exn -> string
  val register_printer : (exn -> string option) -> unit
  val record_backtrace : bool -> unit
  val get_backtrace : unit -> string
  val print_backtrace : out_channel -> unit
  val print, catch : ('a -> 'b) -> 'a -> 'b
  type raw_backtrace
  val get_raw_backtrace : unit -> raw_backtrace
  val raise_with_backtrace : exn -> raw_backtrace -> 'a
end

module Obj = struct
  type t
  val repr : 'a -> t
  val obj : t -> 'a
  val magic : 'a -> 'b
  val is_block, is_int : t -> bool
  val tag, size : t -> int
  val field : t -> int -> t
  val set_field : t -> int -> t -> unit
  val new_block : int -> int -> t
  val lazy_tag, forward_tag, double_tag, string_tag, object_tag, closure_tag, infix_tag, abstract_tag : int
  val dup : t -> t
end
