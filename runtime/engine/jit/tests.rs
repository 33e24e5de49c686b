//! Machine code against plain Rust, and against the interpreter on random routines.

use sorites_ir::{Comparison, Linear};

use super::target::InstructionSet;
use super::*;
use crate::core::random::Random;

/// The interpreter comes first.
fn targets() -> Vec<Target> {
    let mut targets = vec![Target(InstructionSet::Interpreted), Target::best()];
    if targets[1].0 == InstructionSet::Avx512 {
        targets.push(Target(InstructionSet::Avx2));
    }
    targets
}

#[test]
fn a_loop_sums_cells_and_can_be_suspended_in_each_turn() {
    for target in targets() {
        let mut builder = Builder::new(target);
        let [size, turn] = [(); 2].map(|()| builder.new_argument());
        let (last, zero) = (builder.argument(size).plus(-1, &1.into()), builder.literal(0.0));
        let (sum, outside) = (builder.float_variable(zero), builder.depth());
        let at = builder.open_range(&0.into(), &last, 1);
        let cell = builder.place(Array::Cells, &at);
        let term = builder.load(cell, Width::Scalar, Access::Changing);
        builder.accumulate(sum, FloatOp::Add, term);
        builder.report(turn, &at);
        builder.suspend(7);
        builder.close_to(outside);
        let (first, sum) = (builder.place(Array::Cells, &0.into()), builder.present_float(sum));
        builder.store(first, sum);

        let (routine, frame, numbers) = (builder.finish(), &mut Frame::default(), &mut [0; REACH]);
        let (mut cells, mut turns) = (Vec::from_iter((0..200).map(f64::from)), Vec::new());
        let mut suspended = routine.start(&vec![101, 0].into(), frame, &mut cells, numbers);
        while let Some(request) = suspended.resume() {
            turns.push((request, suspended.memory().0[1]));
        }
        assert!(turns.into_iter().eq((0..101).map(|turn| (7, turn))));
        assert_eq!(cells[0], 5050.0);
    }
}

#[test]
fn a_scalar_takes_two_numbers() {
    for target in targets() {
        let mut builder = Builder::new(target);
        let place = builder.place(Array::Numbers, &0.into());
        let float = builder.load(place.after(1), Width::Scalar, Access::Changing);
        let float = builder.float_by(FloatOp::Multiply, float, 3.0);
        builder.store(place.after(3), float);
        let (routine, mut numbers) = (builder.finish(), [0; REACH]);
        numbers[1..3].copy_from_slice(bytemuck::cast_slice(&[0.1_f64]));
        routine
            .start(&routine.new_arguments(), &mut Frame::default(), &mut [0.0; REACH], &mut numbers)
            .resume();
        assert_eq!(bytemuck::cast::<_, f64>([numbers[3], numbers[4]]), 0.1 * 3.0);
    }
}

#[test]
fn an_index_that_is_out_of_range_stays_within_its_array() {
    for (target, index) in
        targets().into_iter().flat_map(|it| [-1, 127, i64::MAX].map(|index| (it, index)))
    {
        let mut builder = Builder::new(target);
        let (place, one) = (builder.place(Array::Cells, &index.into()), builder.literal(1.0));
        builder.store(place.after(REACH - 1), one);
        let (routine, mut cells) = (builder.finish(), [0.0; 300]);
        routine
            .start(
                &routine.new_arguments(),
                &mut Frame::default(),
                &mut cells[100..200],
                &mut [0; REACH],
            )
            .resume();
        assert_eq!(Vec::from_iter((0..300).filter(|&it| cells[it] == 1.0)), [100 + 63 + 31]);
    }
}

/// Writes the same random routine for any target. A vector stands for eight lanes, however many values that takes.
struct Writer {
    builder: Builder,
    random: Random,
    integers: Vec<Linear>,
    scalars: Vec<Float>,
    vectors: Vec<Vec<Float>>,
}

impl Writer {
    fn below(&mut self, end: usize) -> usize {
        (self.random.uniform() * end as f64) as usize
    }

    fn one_of<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    fn integer(&mut self) -> Linear {
        let constant = Linear::from(self.one_of(&[0, 0, 1, -3, 40, 1 << 33]));
        (0..self.below(3)).fold(constant, |sum, _| {
            sum.plus(self.one_of(&[1, -1, 3, 8]), &self.one_of(&self.integers.clone()))
        })
    }

    fn place(&mut self, array: Array) -> Place {
        let index = self.integer();
        let index = self.builder.integer(IntegerOp::And, &index, &255.into());
        self.builder.place(array, &index).after(self.below(REACH - 8))
    }

    fn each_vector(&mut self, mut make: impl FnMut(&mut Builder, usize) -> Float) {
        let vectors = (0..8 / self.builder.lanes()).map(|it| make(&mut self.builder, it)).collect();
        self.vectors.push(vectors);
    }

    fn statement(&mut self, depth: usize) {
        use {FloatOp::*, IntegerOp as I};
        let (a, b, lanes) = (self.integer(), self.integer(), self.builder.lanes());
        let [x, y] = [(); 2].map(|()| self.one_of(&self.scalars.clone()));
        let [v, w] = [(); 2].map(|()| self.one_of(&self.vectors.clone()));
        let (op, test) = (
            self.one_of(&[Add, Subtract, Multiply, Min, Max]),
            self.one_of(&[Less, AtMost, Equal]),
        );
        let (cell, number) = (self.place(Array::Cells), self.place(Array::Numbers));
        let integer_op = self.one_of(&[
            I::Add,
            I::Subtract,
            I::Multiply,
            I::Min,
            I::Max,
            I::MinUnsigned,
            I::And,
        ]);
        let (choice, by) = (self.below(if depth < 3 { 17 } else { 14 }), self.below(9) as i64 + 1);
        // Keeps a float small, so that none becomes NaN, whose bits may differ.
        let limited = |builder: &mut Builder, float| {
            let float = builder.float_by(Min, float, 1e3);
            builder.float_by(Max, float, -1e3)
        };
        let builder = &mut self.builder;
        match choice {
            0 => self.integers.push(builder.integer(integer_op, &a, &b)),
            1 => self.integers.push(builder.integer(
                if by % 3 == 1 { I::ShiftRight } else { I::Divide },
                &a,
                &by.into(),
            )),
            2 => self.integers.push(builder.number(number, Access::Changing)),
            3 => builder.store_number(number, &a),
            4 => self.scalars.extend([
                builder.load(cell, Width::Scalar, Access::Changing),
                builder.first_lane(v[0]),
                builder.convert(&a),
            ]),
            5 => {
                let (result, mask) = (builder.float(op, x, y), builder.float(test, x, y));
                let result = builder.select(mask, y, result);
                self.scalars.push(limited(builder, result));
            }
            6 => builder.store(cell, x),
            7 => v
                .iter()
                .enumerate()
                .for_each(|(place, &it)| builder.store(cell.after(place * lanes), it)),
            8 => self.each_vector(|builder, it| {
                builder.load(
                    [cell, number][by as usize % 2].after(it * lanes),
                    Width::Vector,
                    Access::Changing,
                )
            }),
            9 | 10 => self.each_vector(|builder, it| {
                let (result, mask) =
                    (builder.float(op, v[it], w[it]), builder.float(test, v[it], x));
                let result = builder.select(mask, result, y);
                limited(builder, result)
            }),
            11 => self.each_vector(|builder, it| builder.gather(v[it], Access::Changing)),
            12 => self.each_vector(|builder, it| {
                builder.permute(v[it ^ (by as usize % 8 / lanes)], by as usize)
            }),
            13 => builder.suspend(by as usize),
            _ => self.scope(choice - 14, [a, b], x, depth),
        }
    }

    fn scope(&mut self, kind: usize, [a, b]: [Linear; 2], x: Float, depth: usize) {
        use Comparison::*;
        let known = (self.integers.len(), self.scalars.len(), self.vectors.len());
        let how = self.one_of(&[Less, AtMost, Equal, Unequal, AtLeast, Greater]);
        let (sum, outside) = (self.builder.float_variable(x), self.builder.depth());
        match kind {
            0 => self.builder.open_if(&a, how),
            1 => self.builder.open_if_differs(x, 2.0),
            _ => {
                let [first, last] = [(a, 3), (b, 7)]
                    .map(|it| self.builder.integer(IntegerOp::And, &it.0, &it.1.into()));
                self.integers.push(self.builder.open_range(&first, &last, depth + 1));
            }
        }
        (0..self.below(20)).for_each(|_| self.statement(depth + 1));
        self.builder.accumulate(sum, FloatOp::Add, self.scalars[self.scalars.len() - 1]);
        self.builder.close_to(outside);
        self.integers.truncate(known.0);
        self.scalars.truncate(known.1);
        self.vectors.truncate(known.2);
        self.scalars.push(self.builder.present_float(sum));
    }
}

#[test]
fn random_routines_do_the_same_on_every_target() {
    for seed in 0..150 {
        let results = Vec::from_iter(targets().into_iter().map(|target| {
            let mut builder = Builder::new(target);
            let argument = builder.new_argument();
            let (integers, scalars) =
                (vec![builder.argument(argument)], vec![builder.literal(2.0)]);
            let mut writer = Writer {
                builder,
                random: Random::new(seed, 0),
                integers,
                scalars,
                vectors: Vec::new(),
            };
            let two = writer.scalars[0];
            writer.each_vector(|builder, _| builder.splat(two));
            (0..80).for_each(|_| writer.statement(0));
            let (routine, frame) = (writer.builder.finish(), &mut Frame::default());
            let mut numbers = Vec::from_iter((0..400).map(|it| it * 37 % 101 - 20));
            let mut cells = Vec::from_iter(numbers.iter().map(|&it| f64::from(it % 7) * 0.5 + 4.0));
            let mut suspended = routine.start(&vec![5].into(), frame, &mut cells, &mut numbers);
            let requests = Vec::from_iter(std::iter::from_fn(|| suspended.resume()));
            (requests, numbers, cells)
        }));
        assert!(results.iter().all(|it| *it == results[0]), "seed {seed}");
    }
}
