// What every program has, beside `Any`, `Nothing`, `Null` and the function types.

interface Unit
interface Comparable<in T>
interface Boolean : Comparable<Boolean> {
    fun and(other: Boolean): Boolean
    fun or(other: Boolean): Boolean
}
interface Number { fun toDouble(): Double }
interface Int : Number, Comparable<Int>
interface Double : Number, Comparable<Double>
interface String : Comparable<String> { val length: Int }
interface List<out E> {
    val size: Int
    fun get(index: Int): E
}
interface MutableList<E> : List<E> { fun add(item: E) }

fun Any?.equals(other: Any?): Boolean
fun Any?.toString(): String
fun <T> Comparable<T>.precedes(other: T): Boolean
fun String.plus(other: Any?): String
fun Int.plus(other: Int): Int
fun Int.minus(other: Int): Int
fun Int.times(other: Int): Int
fun Int.div(other: Int): Int
fun Number.plus(other: Number): Double
fun Number.minus(other: Number): Double
fun Number.times(other: Number): Double
fun Number.div(other: Number): Double

fun error(message: String): Nothing
fun println(message: Any?)
fun <T> listOf(): List<T>
fun <T> listOf(only: T): List<T>
fun <T> listOf(first: T, second: T): List<T>
fun <T> mutableListOf(): MutableList<T>
fun <T> mutableListOf(only: T): MutableList<T>
fun <T, R> T.let(block: (T) -> R): R
fun <T> List<T>.firstOrNull(): T?
fun <T> List<T>.filter(keep: (T) -> Boolean): List<T>
fun <T, R> List<T>.map(step: (T) -> R): List<R>
fun <T, R> List<T>.fold(start: R, step: (R, T) -> R): R
