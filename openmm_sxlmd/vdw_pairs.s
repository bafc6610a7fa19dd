	.file	"<string>"
	.section	.rodata.cst8,"aM",@progbits,8
	.p2align	3, 0x0
.LCPI0_0:
	.quad	0x7fffffffffffffff
.LCPI0_1:
	.quad	0x4024000000000001
.LCPI0_2:
	.quad	0x403e000000000000
	.section	.rodata.cst4,"aM",@progbits,4
	.p2align	2, 0x0
.LCPI0_3:
	.long	0x80000000
.LCPI0_4:
	.long	0x3f800000
.LCPI0_5:
	.long	0xc0400000
.LCPI0_6:
	.long	0xbf000000
.LCPI0_7:
	.long	0x40800000
.LCPI0_8:
	.long	0xc2400000
.LCPI0_9:
	.long	0x41c00000
.LCPI0_10:
	.long	0x3d8f5c29
.LCPI0_11:
	.long	0x3df5c28f
.LCPI0_12:
	.long	0x3f88f5c3
.LCPI0_13:
	.long	0x3f8f5c29
.LCPI0_14:
	.long	0xc0000000
.LCPI0_15:
	.long	0xc0e00000
.LCPI0_16:
	.long	0xc1100000
.LCPI0_17:
	.long	0xc0c00000
.LCPI0_18:
	.long	0x41700000
.LCPI0_19:
	.long	0xc1200000
	.section	.ltext,"axl",@progbits
	.globl	_ZN12openmm_sxlmd6amoeba3vdw9vdw_pairsB3v55B72c8tJTIeFIjxB2IKSgI4CrvQCk0Z4yRYcWsCAgXrKFt1X1eogKfVaTWDAosUx1DSk5AUW0QQAEx5ArrayIfLi2E1C7mutable7alignedE51Cell_28array_28float64_2c_202d_2c_20C_29_20x_203_2999_Potential_28array_28float32_2c_203d_2c_20C_29_2c_20array_28float64_2c_201d_2c_20C_29_2c_20int64_2979Lists_28array_28int32_2c_202d_2c_20C_29_2c_20array_28int64_2c_202d_2c_20C_29_295ArrayIfLi3E1C7mutable7alignedE5ArrayIdLi1E1C7mutable7alignedE
	.p2align	4
	.type	_ZN12openmm_sxlmd6amoeba3vdw9vdw_pairsB3v55B72c8tJTIeFIjxB2IKSgI4CrvQCk0Z4yRYcWsCAgXrKFt1X1eogKfVaTWDAosUx1DSk5AUW0QQAEx5ArrayIfLi2E1C7mutable7alignedE51Cell_28array_28float64_2c_202d_2c_20C_29_20x_203_2999_Potential_28array_28float32_2c_203d_2c_20C_29_2c_20array_28float64_2c_201d_2c_20C_29_2c_20int64_2979Lists_28array_28int32_2c_202d_2c_20C_29_2c_20array_28int64_2c_202d_2c_20C_29_295ArrayIfLi3E1C7mutable7alignedE5ArrayIdLi1E1C7mutable7alignedE,@function
_ZN12openmm_sxlmd6amoeba3vdw9vdw_pairsB3v55B72c8tJTIeFIjxB2IKSgI4CrvQCk0Z4yRYcWsCAgXrKFt1X1eogKfVaTWDAosUx1DSk5AUW0QQAEx5ArrayIfLi2E1C7mutable7alignedE51Cell_28array_28float64_2c_202d_2c_20C_29_20x_203_2999_Potential_28array_28float32_2c_203d_2c_20C_29_2c_20array_28float64_2c_201d_2c_20C_29_2c_20int64_2979Lists_28array_28int32_2c_202d_2c_20C_29_2c_20array_28int64_2c_202d_2c_20C_29_295ArrayIfLi3E1C7mutable7alignedE5ArrayIdLi1E1C7mutable7alignedE:
	pushq	%rbp
	pushq	%r15
	pushq	%r14
	pushq	%r13
	pushq	%r12
	pushq	%rbx
	subq	$1160, %rsp
	movq	%rdx, %r9
	movq	%rdi, 16(%rsp)
	movq	1816(%rsp), %rcx
	movq	1744(%rsp), %r10
	movq	1600(%rsp), %rax
	movq	1384(%rsp), %rdx
	movq	1312(%rsp), %rsi
	movq	1296(%rsp), %rdi
	vmovsd	(%rdi), %xmm6
	vmovsd	(%rdi,%rsi,8), %xmm0
	vmovsd	8(%rdi,%rsi,8), %xmm7
	movq	1368(%rsp), %r8
	shlq	$4, %rsi
	vmovsd	(%rdi,%rsi), %xmm1
	vmovsd	8(%rdi,%rsi), %xmm2
	vmovsd	16(%rdi,%rsi), %xmm8
	vmovsd	(%r8), %xmm9
	vmovsd	8(%r8,%rdx,8), %xmm4
	shlq	$4, %rdx
	vmovsd	16(%r8,%rdx), %xmm5
	vmovsd	(%rax), %xmm3
	testq	%rcx, %rcx
	je	.LBB0_1
	movq	%r10, %rax
	imulq	%r9, %rax
	movabsq	$-9223372036854775808, %rsi
	movq	%rax, %rdx
	xorq	%rsi, %rdx
	movq	%rcx, %rdi
	notq	%rdi
	orq	%rdi, %rdx
	je	.LBB0_14
	movq	%rcx, %rdx
	orq	%rax, %rdx
	shrq	$32, %rdx
	testq	%rdx, %rdx
	je	.LBB0_16
	je	.LBB0_16
	je	.LBB0_16
	cqto
	idivq	%rcx
	movq	%rax, %r8
	jmp	.LBB0_20
.LBB0_16:
	xorl	%edx, %edx
	divl	%ecx
	movl	%eax, %r8d
.LBB0_20:
	movq	%rdx, %rax
	xorq	%rcx, %rax
	sets	%al
	testq	%rdx, %rdx
	setne	%dl
	andb	%al, %dl
	movzbl	%dl, %eax
	subq	%rax, %r8
.LBB0_21:
	leaq	1(%r9), %rax
	imulq	%r10, %rax
	xorq	%rax, %rsi
	orq	%rdi, %rsi
	je	.LBB0_22
	movq	%rcx, %rdx
	orq	%rax, %rdx
	shrq	$32, %rdx
	testq	%rdx, %rdx
	je	.LBB0_24
	je	.LBB0_24
	je	.LBB0_24
	cqto
	idivq	%rcx
	jmp	.LBB0_28
.LBB0_24:
	xorl	%edx, %edx
	divl	%ecx
.LBB0_28:
	movq	%rdx, %rsi
	xorq	%rcx, %rsi
	sets	%sil
	testq	%rdx, %rdx
	setne	%dl
	andb	%sil, %dl
	movzbl	%dl, %edx
	subq	%rdx, %rax
	movq	%rax, %rdx
.LBB0_29:
	movq	%r9, %rsi
	sarq	$63, %rsi
	subq	%r8, %rdx
	testq	%rdx, %rdx
	movq	%r9, 8(%rsp)
	movq	%rsi, (%rsp)
	jle	.LBB0_30
	movq	1832(%rsp), %rdi
	movq	1672(%rsp), %rbx
	andq	%rsi, %rbx
	movabsq	$.LCPI0_0, %rax
	andq	%rsi, %rcx
	addq	%r9, %rbx
	vmovddup	(%rax), %xmm10
	imulq	1824(%rsp), %rdi
	addq	%r9, %rcx
	imulq	%rcx, %rdi
	imulq	1680(%rsp), %rbx
	vandpd	%xmm0, %xmm10, %xmm11
	vandpd	%xmm1, %xmm10, %xmm12
	movabsq	$.LCPI0_1, %rax
	shlq	$2, %rbx
	vaddsd	%xmm11, %xmm12, %xmm11
	vandpd	%xmm2, %xmm10, %xmm10
	vmovsd	(%rax), %xmm12
	shlq	$2, %rdi
	movq	1536(%rsp), %rcx
	addq	1664(%rsp), %rbx
	addq	1808(%rsp), %rdi
	movq	%rdi, -16(%rsp)
	vaddsd	%xmm10, %xmm11, %xmm10
	vmovsd	%xmm10, 48(%rsp)
	vdivsd	%xmm3, %xmm12, %xmm10
	movq	1528(%rsp), %rax
	vmulsd	%xmm3, %xmm3, %xmm3
	vcvtsd2ss	%xmm3, %xmm3, %xmm3
	imulq	%rcx, %rax
	movq	%rax, 24(%rsp)
	vbroadcastss	%xmm3, %zmm3
	vmovups	%zmm3, 448(%rsp)
	vcvtsd2ss	%xmm10, %xmm10, %xmm3
	vbroadcastss	%xmm3, %zmm16
	movabsq	$.LCPI0_2, %rax
	vmulsd	(%rax), %xmm10, %xmm3
	vcvtsd2ss	%xmm3, %xmm3, %xmm3
	vbroadcastss	%xmm3, %zmm17
	leaq	-16(%rcx), %rsi
	testq	%rsi, %rsi
	setle	%al
	vcvtsd2ss	%xmm5, %xmm5, %xmm3
	vcvtsd2ss	%xmm4, %xmm4, %xmm4
	vbroadcastss	%xmm3, %zmm22
	vbroadcastss	%xmm4, %zmm3
	vmovups	%zmm3, 192(%rsp)
	vcvtsd2ss	%xmm6, %xmm6, %xmm3
	vcvtsd2ss	%xmm7, %xmm7, %xmm4
	vbroadcastss	%xmm3, %zmm3
	vmovups	%zmm3, 640(%rsp)
	vbroadcastss	%xmm4, %zmm3
	vmovups	%zmm3, 576(%rsp)
	vcvtsd2ss	%xmm8, %xmm8, %xmm3
	vbroadcastss	%xmm3, %zmm3
	vmovups	%zmm3, 512(%rsp)
	andl	$15, %ecx
	shrq	$4, %rsi
	cmpq	$1, %rcx
	sbbq	$-1, %rsi
	sete	%dil
	movl	%esi, %ecx
	vcvtsd2ss	%xmm2, %xmm2, %xmm2
	andl	$3, %ecx
	movq	%rcx, -72(%rsp)
	vbroadcastss	%xmm2, %zmm2
	vmovups	%zmm2, 384(%rsp)
	vcvtsd2ss	%xmm1, %xmm1, %xmm1
	vcvtsd2ss	%xmm0, %xmm0, %xmm0
	vbroadcastss	%xmm1, %zmm1
	vmovups	%zmm1, 320(%rsp)
	movabsq	$.LCPI0_3, %rcx
	vxorps	(%rcx){1to4}, %xmm0, %xmm0
	vcvtsd2ss	%xmm9, %xmm9, %xmm1
	vbroadcastss	%xmm0, %zmm0
	vmovups	%zmm0, 256(%rsp)
	vbroadcastss	%xmm1, %zmm0
	vmovups	%zmm0, 128(%rsp)
	movq	%rsi, %rcx
	shlq	$4, %rcx
	andq	$-64, %rcx
	orq	$16, %rcx
	movq	%rcx, -32(%rsp)
	orb	%al, %dil
	movb	%dil, -113(%rsp)
	movq	%rdx, %rax
	movabsq	$1152921504606846972, %rcx
	movq	%rsi, -24(%rsp)
	andq	%rsi, %rcx
	movq	%rcx, -40(%rsp)
	vxorps	%xmm3, %xmm3, %xmm3
	movq	%rbx, -112(%rsp)
	jmp	.LBB0_32
	.p2align	4
.LBB0_48:
	vextractf64x4	$1, %zmm1, %ymm0
	vaddps	%zmm0, %zmm1, %zmm0
	vextractf128	$1, %ymm0, %xmm1
	vaddps	%xmm1, %xmm0, %xmm0
	vshufpd	$1, %xmm0, %xmm0, %xmm1
	vaddps	%xmm1, %xmm0, %xmm0
	vmovshdup	%xmm0, %xmm1
	vaddss	%xmm1, %xmm0, %xmm0
	vunpcklps	%zmm9, %zmm4, %zmm1
	vshufps	$4, %zmm5, %zmm1, %zmm2
	vshufps	$94, %zmm5, %zmm1, %zmm1
	vaddps	%zmm1, %zmm2, %zmm1
	vcvtss2sd	%xmm0, %xmm0, %xmm0
	movq	-48(%rsp), %rcx
	leaq	1(%rcx), %r8
	vunpckhps	%zmm9, %zmm4, %zmm2
	vshufps	$164, %zmm5, %zmm2, %zmm3
	vshufps	$254, %zmm5, %zmm2, %zmm2
	vaddps	%zmm2, %zmm3, %zmm2
	vaddps	%zmm2, %zmm1, %zmm1
	vextractf64x4	$1, %zmm1, %ymm2
	vaddps	%ymm2, %ymm1, %ymm1
	vextractf128	$1, %ymm1, %xmm2
	shlq	$4, %rcx
	movq	-16(%rsp), %rdx
	vaddps	(%rdx,%rcx), %xmm2, %xmm2
	vmovsd	32(%rsp), %xmm3
	vaddsd	%xmm0, %xmm3, %xmm3
	vaddps	%xmm1, %xmm2, %xmm0
	vmovups	%xmm0, (%rdx,%rcx)
	movq	40(%rsp), %rax
	cmpq	$1, %rax
	leaq	-1(%rax), %rax
	movq	1744(%rsp), %r10
	jle	.LBB0_49
.LBB0_32:
	vmovsd	%xmm3, 32(%rsp)
	movq	%rax, 40(%rsp)
	movq	%r8, %rax
	sarq	$63, %rax
	movq	%rax, %rcx
	andq	%r10, %rcx
	movq	%r8, -48(%rsp)
	addq	%r8, %rcx
	imulq	1752(%rsp), %rcx
	movq	1736(%rsp), %rdx
	movq	(%rdx,%rcx,8), %r8
	movq	8(%rdx,%rcx,8), %rcx
	movq	%rcx, -8(%rsp)
	subq	%r8, %rcx
	leaq	31(%rcx), %rdi
	shrq	$5, %rdi
	testq	%rcx, %rcx
	setle	%cl
	testq	%rdi, %rdi
	sete	%dl
	orb	%cl, %dl
	vxorps	%xmm5, %xmm5, %xmm5
	vxorps	%xmm9, %xmm9, %xmm9
	vxorps	%xmm4, %xmm4, %xmm4
	vxorps	%xmm1, %xmm1, %xmm1
	jne	.LBB0_48
	andq	1232(%rsp), %rax
	addq	-48(%rsp), %rax
	shlq	$4, %rax
	movq	1224(%rsp), %rsi
	vcvttss2si	12(%rsi,%rax), %rcx
	movq	%rcx, %rdx
	sarq	$63, %rdx
	andq	1520(%rsp), %rdx
	addq	%rcx, %rdx
	imulq	24(%rsp), %rdx
	movq	1512(%rsp), %rcx
	leaq	(%rcx,%rdx,4), %r12
	movq	1536(%rsp), %rcx
	leaq	(%r12,%rcx,4), %rcx
	movq	%rcx, -64(%rsp)
	vbroadcastss	(%rsi,%rax), %zmm0
	vmovups	%zmm0, 832(%rsp)
	vbroadcastss	4(%rsi,%rax), %zmm0
	vmovups	%zmm0, 768(%rsp)
	vbroadcastss	8(%rsi,%rax), %zmm0
	vmovups	%zmm0, 704(%rsp)
	vxorps	%xmm0, %xmm0, %xmm0
	jmp	.LBB0_2
	.p2align	4
.LBB0_45:
	vrcp14ps	%zmm5, %zmm6
	vfmsub213ps	%zmm20, %zmm6, %zmm5
	vfnmadd132ps	%zmm6, %zmm6, %zmm5
	vrcp14ps	%zmm3, %zmm6
	vfmsub213ps	%zmm20, %zmm6, %zmm3
	vfnmadd132ps	%zmm6, %zmm6, %zmm3
	vmulps	%zmm3, %zmm3, %zmm6
	vmulps	%zmm5, %zmm5, %zmm7
	vmulps	%zmm7, %zmm7, %zmm8
	vmulps	%zmm6, %zmm6, %zmm10
	vmulps	%zmm6, %zmm10, %zmm6
	vmulps	%zmm7, %zmm8, %zmm7
	movabsq	$.LCPI0_7, %rax
	vbroadcastss	(%rax), %zmm8
	vmulps	%zmm8, %zmm7, %zmm15
	vmulps	%zmm8, %zmm6, %zmm13
	vfmsub213ps	%zmm13, %zmm6, %zmm13
	vfmsub213ps	%zmm15, %zmm7, %zmm15
	vmulps	%zmm5, %zmm7, %zmm5
	vmulps	%zmm3, %zmm6, %zmm8
	movabsq	$.LCPI0_8, %rax
	vbroadcastss	(%rax), %zmm10
	movabsq	$.LCPI0_9, %rax
	vbroadcastss	(%rax), %zmm12
	vfmadd213ps	%zmm12, %zmm10, %zmm7
	vmulps	%zmm7, %zmm5, %zmm3
	vfmadd213ps	%zmm12, %zmm6, %zmm10
	vmulps	%zmm10, %zmm8, %zmm8
.LBB0_47:
	movl	(%r9,%r10,4), %edi
	leaq	32(%r10), %rcx
	movabsq	$.LCPI0_16, %rax
	vbroadcastss	(%rax), %zmm5
	vfmadd213ps	%zmm5, %zmm16, %zmm1
	vxorps	%xmm26, %xmm26, %xmm26
	vmaxps	%zmm26, %zmm1, %zmm12
	vmulps	%zmm12, %zmm12, %zmm14
	vmulps	%zmm12, %zmm14, %zmm19
	movabsq	$.LCPI0_17, %rax
	vbroadcastss	(%rax), %zmm10
	movabsq	$.LCPI0_18, %rax
	vbroadcastss	(%rax), %zmm6
	vmovaps	%zmm10, %zmm1
	vfmadd213ps	%zmm6, %zmm12, %zmm10
	movabsq	$.LCPI0_19, %rax
	vbroadcastss	(%rax), %zmm7
	vfmadd213ps	%zmm7, %zmm12, %zmm10
	vfmadd213ps	%zmm20, %zmm19, %zmm10
	vsubps	%zmm14, %zmm12, %zmm12
	vmulps	%zmm23, %zmm10, %zmm14
	vmulps	%zmm12, %zmm12, %zmm12
	vmulps	%zmm17, %zmm12, %zmm12
	vmulps	%zmm13, %zmm12, %zmm12
	vfmsub231ps	%zmm14, %zmm8, %zmm12
	vmulps	%zmm27, %zmm4, %zmm4
	vmulps	%zmm12, %zmm4, %zmm23
	vmulps	%zmm2, %zmm23, %zmm2
	vmulps	%zmm11, %zmm23, %zmm11
	vmulps	%zmm21, %zmm23, %zmm4
	movl	-124(%r9,%rcx,4), %ebp
	movl	-120(%r9,%rcx,4), %r10d
	movl	-116(%r9,%rcx,4), %eax
	movl	-112(%r9,%rcx,4), %r14d
	movl	-108(%r9,%rcx,4), %r11d
	movl	-104(%r9,%rcx,4), %edx
	movq	%rdx, -80(%rsp)
	movl	-100(%r9,%rcx,4), %edx
	movq	%rdx, -104(%rsp)
	movl	-96(%r9,%rcx,4), %edx
	movq	%rdx, -96(%rsp)
	movl	-92(%r9,%rcx,4), %edx
	movq	%rdx, -88(%rsp)
	movl	-88(%r9,%rcx,4), %edx
	movq	%rdx, 64(%rsp)
	movq	-112(%rsp), %rdx
	movl	-84(%rdx,%rcx,4), %ebx
	shlq	$4, %rdi
	vunpcklps	%zmm11, %zmm2, %zmm12
	vshufps	$4, %zmm4, %zmm12, %zmm8
	movq	-112(%rsp), %rdx
	movl	-80(%rdx,%rcx,4), %edx
	movq	-112(%rsp), %rsi
	movl	-76(%rsi,%rcx,4), %esi
	movq	-112(%rsp), %r8
	movl	-72(%r8,%rcx,4), %r15d
	movq	-112(%rsp), %r8
	movl	-68(%r8,%rcx,4), %r8d
	movq	%r8, -56(%rsp)
	movq	-16(%rsp), %r9
	vaddps	(%r9,%rdi), %xmm8, %xmm14
	vmovups	%xmm14, (%r9,%rdi)
	shlq	$4, %rbp
	vshufps	$94, %zmm4, %zmm12, %zmm12
	vaddps	(%r9,%rbp), %xmm12, %xmm14
	vmovups	%xmm14, (%r9,%rbp)
	shlq	$4, %r10
	vunpckhps	%zmm11, %zmm2, %zmm14
	vmovaps	%zmm20, %zmm24
	vshufps	$164, %zmm4, %zmm14, %zmm20
	vaddps	(%r9,%r10), %xmm20, %xmm19
	vmovups	%xmm19, (%r9,%r10)
	shlq	$4, %rax
	vshufps	$254, %zmm4, %zmm14, %zmm19
	vaddps	(%r9,%rax), %xmm19, %xmm4
	vmovups	%xmm4, (%r9,%rax)
	vfmadd213ps	%zmm5, %zmm16, %zmm9
	vmaxps	%zmm26, %zmm9, %zmm4
	vfmadd213ps	%zmm6, %zmm4, %zmm1
	vmulps	%zmm4, %zmm4, %zmm5
	vfmadd213ps	%zmm7, %zmm4, %zmm1
	vmulps	%zmm4, %zmm5, %zmm6
	vfmadd213ps	%zmm24, %zmm6, %zmm1
	vsubps	%zmm5, %zmm4, %zmm4
	vmulps	%zmm25, %zmm1, %zmm5
	vmulps	%zmm4, %zmm4, %zmm4
	vmulps	%zmm17, %zmm4, %zmm4
	vmulps	%zmm15, %zmm4, %zmm4
	vfmsub231ps	%zmm5, %zmm3, %zmm4
	vmulps	%zmm30, %zmm0, %zmm0
	vmulps	%zmm4, %zmm0, %zmm0
	vmulps	%zmm31, %zmm0, %zmm4
	vmulps	%zmm29, %zmm0, %zmm3
	vmulps	%zmm28, %zmm0, %zmm0
	shlq	$4, %r14
	shlq	$4, %r11
	movq	-80(%rsp), %r8
	shlq	$4, %r8
	movq	-104(%rsp), %rbp
	shlq	$4, %rbp
	movq	-96(%rsp), %r10
	shlq	$4, %r10
	movq	-88(%rsp), %rdi
	shlq	$4, %rdi
	movq	64(%rsp), %rax
	shlq	$4, %rax
	shlq	$4, %rbx
	vextractf128	$1, %ymm8, %xmm5
	vaddps	(%r9,%r14), %xmm5, %xmm5
	vmovups	%xmm5, (%r9,%r14)
	shlq	$4, %rdx
	vextractf128	$1, %ymm12, %xmm5
	vaddps	(%r9,%r11), %xmm5, %xmm5
	vmovups	%xmm5, (%r9,%r11)
	shlq	$4, %rsi
	vextractf32x4	$1, %ymm20, %xmm5
	vaddps	(%r9,%r8), %xmm5, %xmm5
	vmovups	%xmm5, (%r9,%r8)
	shlq	$4, %r15
	vextractf32x4	$1, %ymm19, %xmm5
	vaddps	(%r9,%rbp), %xmm5, %xmm5
	vmovups	%xmm5, (%r9,%rbp)
	movq	-56(%rsp), %r8
	shlq	$4, %r8
	vextractf32x4	$2, %zmm8, %xmm5
	vaddps	(%r9,%r10), %xmm5, %xmm5
	vmovups	%xmm5, (%r9,%r10)
	vextractf32x4	$2, %zmm12, %xmm5
	vaddps	(%r9,%rdi), %xmm5, %xmm5
	vmovups	%xmm5, (%r9,%rdi)
	vextractf32x4	$2, %zmm20, %xmm5
	vaddps	(%r9,%rax), %xmm5, %xmm5
	vmovups	%xmm5, (%r9,%rax)
	vextractf32x4	$2, %zmm19, %xmm5
	vextractf32x4	$3, %zmm8, %xmm6
	vextractf32x4	$3, %zmm12, %xmm7
	vextractf32x4	$3, %zmm20, %xmm8
	movq	%rbx, %rax
	movq	-112(%rsp), %rbx
	vaddps	(%r9,%rax), %xmm5, %xmm5
	vmovups	%xmm5, (%r9,%rax)
	vaddps	(%r9,%rdx), %xmm6, %xmm5
	vmovups	%xmm5, (%r9,%rdx)
	vaddps	(%r9,%rsi), %xmm7, %xmm5
	vmovups	%xmm5, (%r9,%rsi)
	vaddps	(%r9,%r15), %xmm8, %xmm5
	vmovups	%xmm5, (%r9,%r15)
	vextractf32x4	$3, %zmm19, %xmm5
	vaddps	(%r9,%r8), %xmm5, %xmm5
	vmovups	%xmm5, (%r9,%r8)
	movl	(%rbx,%r13,4), %eax
	movl	4(%rbx,%r13,4), %r14d
	movl	8(%rbx,%r13,4), %r8d
	movl	12(%rbx,%r13,4), %edi
	movl	16(%rbx,%r13,4), %r11d
	movl	20(%rbx,%r13,4), %edx
	movl	24(%rbx,%r13,4), %esi
	movl	28(%rbx,%r13,4), %ebp
	movl	32(%rbx,%r13,4), %r10d
	movl	36(%rbx,%r13,4), %r15d
	movq	%r15, -56(%rsp)
	movl	40(%rbx,%r13,4), %r15d
	movq	%r15, -80(%rsp)
	movl	44(%rbx,%r13,4), %r15d
	movq	%r15, -104(%rsp)
	movl	48(%rbx,%r13,4), %r15d
	movq	%r15, -96(%rsp)
	movl	52(%rbx,%r13,4), %r15d
	movq	%r15, -88(%rsp)
	movl	56(%rbx,%r13,4), %r15d
	movq	%r15, 64(%rsp)
	movl	60(%rbx,%r13,4), %r15d
	shlq	$4, %rax
	vunpcklps	%zmm3, %zmm4, %zmm6
	vshufps	$4, %zmm0, %zmm6, %zmm5
	vaddps	(%r9,%rax), %xmm5, %xmm7
	vmovups	%xmm7, (%r9,%rax)
	shlq	$4, %r14
	vshufps	$94, %zmm0, %zmm6, %zmm6
	vaddps	(%r9,%r14), %xmm6, %xmm7
	vmovups	%xmm7, (%r9,%r14)
	shlq	$4, %r8
	vunpckhps	%zmm3, %zmm4, %zmm7
	vshufps	$164, %zmm0, %zmm7, %zmm8
	vaddps	(%r9,%r8), %xmm8, %xmm9
	vmovups	%xmm9, (%r9,%r8)
	shlq	$4, %rdi
	vshufps	$254, %zmm0, %zmm7, %zmm7
	vaddps	(%r9,%rdi), %xmm7, %xmm9
	vmovups	%xmm9, (%r9,%rdi)
	shlq	$4, %r11
	vextractf128	$1, %ymm5, %xmm9
	vaddps	(%r9,%r11), %xmm9, %xmm9
	vmovups	%xmm9, (%r9,%r11)
	shlq	$4, %rdx
	vextractf128	$1, %ymm6, %xmm9
	vaddps	(%r9,%rdx), %xmm9, %xmm9
	vmovups	%xmm9, (%r9,%rdx)
	vmulps	%zmm30, %zmm1, %zmm1
	shlq	$4, %rsi
	vextractf128	$1, %ymm8, %xmm9
	vaddps	(%r9,%rsi), %xmm9, %xmm9
	vmovups	%xmm9, (%r9,%rsi)
	vfmadd213ps	896(%rsp), %zmm15, %zmm1
	vmulps	%zmm27, %zmm10, %zmm9
	shlq	$4, %rbp
	vextractf128	$1, %ymm7, %xmm10
	vaddps	(%r9,%rbp), %xmm10, %xmm10
	vfmadd231ps	%zmm9, %zmm13, %zmm1
	vmovups	%xmm10, (%r9,%rbp)
	vaddps	%zmm4, %zmm2, %zmm2
	shlq	$4, %r10
	vextractf32x4	$2, %zmm5, %xmm4
	vaddps	(%r9,%r10), %xmm4, %xmm4
	vmovups	%xmm4, (%r9,%r10)
	vmovups	1088(%rsp), %zmm4
	vsubps	%zmm2, %zmm4, %zmm4
	movq	-56(%rsp), %rax
	shlq	$4, %rax
	vextractf32x4	$2, %zmm6, %xmm2
	vaddps	(%r9,%rax), %xmm2, %xmm2
	vmovups	%xmm2, (%r9,%rax)
	vaddps	%zmm3, %zmm11, %zmm2
	movq	-80(%rsp), %rax
	shlq	$4, %rax
	vextractf32x4	$2, %zmm8, %xmm3
	vaddps	(%r9,%rax), %xmm3, %xmm3
	vmovups	%xmm3, (%r9,%rax)
	vmovups	1024(%rsp), %zmm9
	vsubps	%zmm2, %zmm9, %zmm9
	vfnmsub213ps	%zmm26, %zmm23, %zmm21
	movq	-104(%rsp), %rax
	shlq	$4, %rax
	vextractf32x4	$2, %zmm7, %xmm2
	vaddps	(%r9,%rax), %xmm2, %xmm2
	vmovups	%xmm2, (%r9,%rax)
	movq	-96(%rsp), %rax
	shlq	$4, %rax
	vextractf32x4	$3, %zmm5, %xmm2
	vaddps	(%r9,%rax), %xmm2, %xmm2
	vmovups	%xmm2, (%r9,%rax)
	movq	-88(%rsp), %rax
	shlq	$4, %rax
	vextractf32x4	$3, %zmm6, %xmm2
	vaddps	(%r9,%rax), %xmm2, %xmm2
	vmovups	%xmm2, (%r9,%rax)
	movq	64(%rsp), %rax
	shlq	$4, %rax
	vextractf32x4	$3, %zmm8, %xmm2
	vaddps	(%r9,%rax), %xmm2, %xmm2
	vmovups	%xmm2, (%r9,%rax)
	shlq	$4, %r15
	vextractf32x4	$3, %zmm7, %xmm2
	vaddps	(%r9,%r15), %xmm2, %xmm2
	vaddps	960(%rsp), %zmm21, %zmm3
	vmovups	%xmm2, (%r9,%r15)
	vsubps	%zmm0, %zmm3, %zmm5
	movq	%rcx, %r8
	vmovaps	%zmm1, %zmm0
	movq	56(%rsp), %rax
	cmpq	$1, %rax
	leaq	-1(%rax), %rdi
	jbe	.LBB0_48
.LBB0_2:
	vmovups	%zmm0, 896(%rsp)
	vmovups	%zmm5, 960(%rsp)
	vmovups	%zmm4, 1088(%rsp)
	movq	%rdi, 56(%rsp)
	movl	(%rbx,%r8,4), %r9d
	movl	4(%rbx,%r8,4), %edx
	movq	%r8, %rax
	movl	8(%rbx,%r8,4), %r8d
	movl	12(%rbx,%rax,4), %r15d
	movl	16(%rbx,%rax,4), %esi
	movl	20(%rbx,%rax,4), %ecx
	movq	%rcx, -104(%rsp)
	movl	24(%rbx,%rax,4), %ecx
	movq	%rcx, -96(%rsp)
	movl	28(%rbx,%rax,4), %ecx
	movq	%rcx, -88(%rsp)
	movq	%rbx, %r10
	movl	32(%rbx,%rax,4), %r11d
	movl	36(%rbx,%rax,4), %ecx
	movl	40(%rbx,%rax,4), %ebp
	movl	44(%rbx,%rax,4), %r13d
	movl	48(%rbx,%rax,4), %r14d
	movl	52(%rbx,%rax,4), %edi
	movl	56(%rbx,%rax,4), %ebx
	shlq	$4, %r9
	movq	%rax, 64(%rsp)
	movl	60(%r10,%rax,4), %r10d
	movq	1224(%rsp), %rax
	vmovups	(%rax,%r9), %xmm0
	shlq	$4, %rdx
	vmovups	(%rax,%rdx), %xmm1
	shlq	$4, %r8
	vmovups	(%rax,%r8), %xmm2
	shlq	$4, %r15
	vmovups	(%rax,%r15), %xmm3
	shlq	$4, %r11
	vmovups	(%rax,%r11), %xmm4
	shlq	$4, %rcx
	vmovups	(%rax,%rcx), %xmm5
	shlq	$4, %rbp
	vmovups	(%rax,%rbp), %xmm6
	shlq	$4, %r13
	vmovups	(%rax,%r13), %xmm7
	shlq	$4, %r14
	vinsertf128	$1, (%rax,%r14), %ymm4, %ymm4
	shlq	$4, %rsi
	vinsertf128	$1, (%rax,%rsi), %ymm0, %ymm0
	shlq	$4, %rdi
	vinsertf128	$1, (%rax,%rdi), %ymm5, %ymm5
	movq	-104(%rsp), %rcx
	shlq	$4, %rcx
	vinsertf128	$1, (%rax,%rcx), %ymm1, %ymm1
	shlq	$4, %rbx
	vinsertf128	$1, (%rax,%rbx), %ymm6, %ymm6
	movq	-96(%rsp), %rcx
	shlq	$4, %rcx
	vinsertf128	$1, (%rax,%rcx), %ymm2, %ymm2
	shlq	$4, %r10
	vinsertf128	$1, (%rax,%r10), %ymm7, %ymm7
	movq	-88(%rsp), %rcx
	shlq	$4, %rcx
	vinsertf128	$1, (%rax,%rcx), %ymm3, %ymm3
	vinsertf64x4	$1, %ymm4, %zmm0, %zmm15
	vinsertf64x4	$1, %ymm5, %zmm1, %zmm24
	vinsertf64x4	$1, %ymm6, %zmm2, %zmm27
	vinsertf64x4	$1, %ymm7, %zmm3, %zmm28
	vunpckhps	%zmm24, %zmm15, %zmm29
	vunpckhps	%zmm28, %zmm27, %zmm30
	vunpckhpd	%zmm30, %zmm29, %zmm2
	vmovups	(%r12), %zmm0
	vcvttps2dq	%zmm2, %zmm3
	vpermps	%zmm0, %zmm3, %zmm23
	movq	-64(%rsp), %rsi
	vmovups	(%rsi), %zmm1
	vpermps	%zmm1, %zmm3, %zmm26
	cmpb	$0, -113(%rsp)
	vmovups	%zmm9, 1024(%rsp)
	je	.LBB0_11
	movq	-112(%rsp), %r11
	movq	64(%rsp), %rdi
	jmp	.LBB0_9
	.p2align	4
.LBB0_11:
	movl	$16, %eax
	cmpq	$4, -24(%rsp)
	jae	.LBB0_4
	movq	-112(%rsp), %r11
	movq	64(%rsp), %rdi
	jmp	.LBB0_7
	.p2align	4
.LBB0_4:
	movq	-40(%rsp), %rcx
	movq	-112(%rsp), %r11
	movq	64(%rsp), %rdi
	.p2align	4
.LBB0_5:
	vcvtsi2ss	%rax, %xmm14, %xmm4
	vbroadcastss	%xmm4, %zmm4
	vcmpltps	%zmm4, %zmm2, %k1
	vpermps	(%r12,%rax,4), %zmm3, %zmm4
	vpermps	(%rsi,%rax,4), %zmm3, %zmm5
	leaq	16(%rax), %rdx
	vcvtsi2ss	%rdx, %xmm14, %xmm6
	vmovaps	%zmm23, %zmm4 {%k1}
	vmovaps	%zmm26, %zmm5 {%k1}
	vbroadcastss	%xmm6, %zmm6
	vcmpltps	%zmm6, %zmm2, %k1
	vpermps	64(%r12,%rax,4), %zmm3, %zmm6
	vpermps	64(%rsi,%rax,4), %zmm3, %zmm7
	leaq	32(%rax), %rdx
	vcvtsi2ss	%rdx, %xmm14, %xmm8
	vmovaps	%zmm4, %zmm6 {%k1}
	vmovaps	%zmm5, %zmm7 {%k1}
	vbroadcastss	%xmm8, %zmm4
	vcmpltps	%zmm4, %zmm2, %k1
	vpermps	128(%r12,%rax,4), %zmm3, %zmm4
	vpermps	128(%rsi,%rax,4), %zmm3, %zmm5
	leaq	48(%rax), %rdx
	vcvtsi2ss	%rdx, %xmm14, %xmm8
	vmovaps	%zmm6, %zmm4 {%k1}
	vmovaps	%zmm7, %zmm5 {%k1}
	vbroadcastss	%xmm8, %zmm6
	vcmpltps	%zmm6, %zmm2, %k1
	vpermps	192(%r12,%rax,4), %zmm3, %zmm23
	vmovaps	%zmm4, %zmm23 {%k1}
	vpermps	192(%rsi,%rax,4), %zmm3, %zmm26
	vmovaps	%zmm5, %zmm26 {%k1}
	addq	$64, %rax
	addq	$-4, %rcx
	jne	.LBB0_5
	movq	-32(%rsp), %rax
	cmpq	$0, -72(%rsp)
	je	.LBB0_9
.LBB0_7:
	movq	-72(%rsp), %rcx
	.p2align	4
.LBB0_8:
	vcvtsi2ss	%rax, %xmm14, %xmm4
	vmovaps	%zmm26, %zmm5
	vmovaps	%zmm23, %zmm6
	vbroadcastss	%xmm4, %zmm4
	vcmpltps	%zmm4, %zmm2, %k1
	vpermps	(%r12,%rax,4), %zmm3, %zmm23
	vmovaps	%zmm6, %zmm23 {%k1}
	vpermps	(%rsi,%rax,4), %zmm3, %zmm26
	addq	$16, %rax
	vmovaps	%zmm5, %zmm26 {%k1}
	decq	%rcx
	jne	.LBB0_8
.LBB0_9:
	leaq	16(%rdi), %r13
	cmpq	-8(%rsp), %r13
	cmovgeq	%rdi, %r13
	movl	(%r11,%r13,4), %esi
	movl	4(%r11,%r13,4), %ebx
	movl	8(%r11,%r13,4), %ebp
	movl	12(%r11,%r13,4), %r15d
	movl	16(%r11,%r13,4), %eax
	movq	%rax, -80(%rsp)
	movl	20(%r11,%r13,4), %eax
	movq	%rax, -104(%rsp)
	movl	24(%r11,%r13,4), %eax
	movq	%rax, -96(%rsp)
	movl	28(%r11,%r13,4), %eax
	movq	%rax, -88(%rsp)
	movl	32(%r11,%r13,4), %edi
	movl	36(%r11,%r13,4), %edx
	movl	40(%r11,%r13,4), %eax
	movl	44(%r11,%r13,4), %r8d
	movl	48(%r11,%r13,4), %r10d
	movl	52(%r11,%r13,4), %r14d
	shlq	$4, %rsi
	movl	56(%r11,%r13,4), %r9d
	movl	60(%r11,%r13,4), %ecx
	movq	1224(%rsp), %r11
	vmovups	(%r11,%rsi), %xmm2
	shlq	$4, %rbx
	vmovups	(%r11,%rbx), %xmm3
	shlq	$4, %rbp
	vmovups	(%r11,%rbp), %xmm4
	shlq	$4, %r15
	vmovups	(%r11,%r15), %xmm5
	shlq	$4, %rdi
	vmovups	(%r11,%rdi), %xmm6
	shlq	$4, %rdx
	vmovups	(%r11,%rdx), %xmm7
	shlq	$4, %rax
	vmovups	(%r11,%rax), %xmm8
	shlq	$4, %r8
	vmovups	(%r11,%r8), %xmm9
	shlq	$4, %r10
	vinsertf128	$1, (%r11,%r10), %ymm6, %ymm6
	movq	-80(%rsp), %rax
	shlq	$4, %rax
	vinsertf128	$1, (%r11,%rax), %ymm2, %ymm2
	shlq	$4, %r14
	vinsertf128	$1, (%r11,%r14), %ymm7, %ymm7
	movq	-104(%rsp), %rax
	shlq	$4, %rax
	vinsertf128	$1, (%r11,%rax), %ymm3, %ymm3
	shlq	$4, %r9
	vinsertf128	$1, (%r11,%r9), %ymm8, %ymm8
	movq	-96(%rsp), %rax
	shlq	$4, %rax
	vinsertf128	$1, (%r11,%rax), %ymm4, %ymm4
	shlq	$4, %rcx
	vinsertf128	$1, (%r11,%rcx), %ymm9, %ymm9
	movq	-88(%rsp), %rax
	shlq	$4, %rax
	vinsertf128	$1, (%r11,%rax), %ymm5, %ymm5
	vinsertf64x4	$1, %ymm6, %zmm2, %zmm2
	vinsertf64x4	$1, %ymm7, %zmm3, %zmm3
	vinsertf64x4	$1, %ymm8, %zmm4, %zmm4
	vinsertf64x4	$1, %ymm9, %zmm5, %zmm9
	vunpckhps	%zmm3, %zmm2, %zmm10
	vunpckhps	%zmm9, %zmm4, %zmm11
	vunpckhpd	%zmm11, %zmm10, %zmm5
	vcvttps2dq	%zmm5, %zmm6
	vpermps	%zmm0, %zmm6, %zmm25
	vpermps	%zmm1, %zmm6, %zmm1
	cmpb	$0, -113(%rsp)
	je	.LBB0_41
	movq	-112(%rsp), %r9
	movq	64(%rsp), %r10
	jmp	.LBB0_39
	.p2align	4
.LBB0_41:
	movl	$16, %eax
	cmpq	$4, -24(%rsp)
	jae	.LBB0_34
	movq	-112(%rsp), %r9
	movq	-64(%rsp), %rsi
	movq	64(%rsp), %r10
	jmp	.LBB0_37
	.p2align	4
.LBB0_34:
	movq	-40(%rsp), %rcx
	movq	-112(%rsp), %r9
	movq	-64(%rsp), %rsi
	movq	64(%rsp), %r10
	.p2align	4
.LBB0_35:
	vcvtsi2ss	%rax, %xmm14, %xmm0
	vbroadcastss	%xmm0, %zmm0
	vcmpltps	%zmm0, %zmm5, %k1
	vpermps	(%r12,%rax,4), %zmm6, %zmm0
	vpermps	(%rsi,%rax,4), %zmm6, %zmm7
	leaq	16(%rax), %rdx
	vcvtsi2ss	%rdx, %xmm14, %xmm8
	vmovaps	%zmm25, %zmm0 {%k1}
	vmovaps	%zmm1, %zmm7 {%k1}
	vbroadcastss	%xmm8, %zmm1
	vcmpltps	%zmm1, %zmm5, %k1
	vpermps	64(%r12,%rax,4), %zmm6, %zmm1
	vpermps	64(%rsi,%rax,4), %zmm6, %zmm8
	leaq	32(%rax), %rdx
	vcvtsi2ss	%rdx, %xmm14, %xmm12
	vmovaps	%zmm0, %zmm1 {%k1}
	vmovaps	%zmm7, %zmm8 {%k1}
	vbroadcastss	%xmm12, %zmm0
	vcmpltps	%zmm0, %zmm5, %k1
	vpermps	128(%r12,%rax,4), %zmm6, %zmm0
	vpermps	128(%rsi,%rax,4), %zmm6, %zmm7
	leaq	48(%rax), %rdx
	vcvtsi2ss	%rdx, %xmm14, %xmm12
	vmovaps	%zmm1, %zmm0 {%k1}
	vmovaps	%zmm8, %zmm7 {%k1}
	vbroadcastss	%xmm12, %zmm1
	vcmpltps	%zmm1, %zmm5, %k1
	vpermps	192(%r12,%rax,4), %zmm6, %zmm25
	vmovaps	%zmm0, %zmm25 {%k1}
	vpermps	192(%rsi,%rax,4), %zmm6, %zmm1
	vmovaps	%zmm7, %zmm1 {%k1}
	addq	$64, %rax
	addq	$-4, %rcx
	jne	.LBB0_35
	movq	-32(%rsp), %rax
	cmpq	$0, -72(%rsp)
	je	.LBB0_39
.LBB0_37:
	movq	-72(%rsp), %rcx
	.p2align	4
.LBB0_38:
	vcvtsi2ss	%rax, %xmm14, %xmm0
	vmovaps	%zmm1, %zmm7
	vmovaps	%zmm25, %zmm1
	vbroadcastss	%xmm0, %zmm0
	vcmpltps	%zmm0, %zmm5, %k1
	vpermps	(%r12,%rax,4), %zmm6, %zmm25
	vmovaps	%zmm1, %zmm25 {%k1}
	vpermps	(%rsi,%rax,4), %zmm6, %zmm1
	addq	$16, %rax
	vmovaps	%zmm7, %zmm1 {%k1}
	decq	%rcx
	jne	.LBB0_38
.LBB0_39:
	vunpcklpd	%zmm30, %zmm29, %zmm0
	vunpcklps	%zmm24, %zmm15, %zmm5
	vunpcklps	%zmm28, %zmm27, %zmm6
	vunpckhpd	%zmm6, %zmm5, %zmm8
	vunpcklpd	%zmm6, %zmm5, %zmm5
	vxorps	%xmm6, %xmm6, %xmm6
	vmovsd	48(%rsp), %xmm7
	vucomisd	%xmm6, %xmm7
	vunpcklpd	%zmm11, %zmm10, %zmm10
	vunpcklps	%zmm3, %zmm2, %zmm2
	vunpcklps	%zmm9, %zmm4, %zmm3
	vunpckhpd	%zmm3, %zmm2, %zmm4
	vunpcklpd	%zmm3, %zmm2, %zmm2
	vmovups	832(%rsp), %zmm3
	vsubps	%zmm3, %zmm2, %zmm7
	vsubps	%zmm3, %zmm5, %zmm5
	vmovups	768(%rsp), %zmm2
	vsubps	%zmm2, %zmm4, %zmm4
	vsubps	%zmm2, %zmm8, %zmm6
	vmovups	704(%rsp), %zmm2
	vsubps	%zmm2, %zmm0, %zmm3
	vsubps	%zmm2, %zmm10, %zmm0
	vmulps	%zmm22, %zmm0, %zmm2
	vmulps	%zmm22, %zmm3, %zmm8
	vrndscaleps	$4, %zmm8, %zmm21
	vrndscaleps	$4, %zmm2, %zmm28
	ja	.LBB0_43
	vmovups	128(%rsp), %zmm2
	vmulps	%zmm2, %zmm7, %zmm8
	vmulps	%zmm2, %zmm5, %zmm2
	vrndscaleps	$4, %zmm2, %zmm2
	vrndscaleps	$4, %zmm8, %zmm31
	vmovups	192(%rsp), %zmm9
	vmulps	%zmm9, %zmm4, %zmm8
	vmulps	%zmm9, %zmm6, %zmm9
	vrndscaleps	$4, %zmm9, %zmm11
	vrndscaleps	$4, %zmm8, %zmm29
	jmp	.LBB0_44
	.p2align	4
.LBB0_43:
	vmovups	384(%rsp), %zmm2
	vfnmadd231ps	%zmm2, %zmm28, %zmm4
	vfnmadd231ps	%zmm2, %zmm21, %zmm6
	vmovups	192(%rsp), %zmm8
	vmulps	%zmm8, %zmm6, %zmm2
	vmulps	%zmm8, %zmm4, %zmm8
	vrndscaleps	$4, %zmm8, %zmm29
	vrndscaleps	$4, %zmm2, %zmm11
	vmovups	320(%rsp), %zmm2
	vfmsub231ps	%zmm2, %zmm28, %zmm7
	vfmsub231ps	%zmm2, %zmm21, %zmm5
	vmovups	256(%rsp), %zmm2
	vfmsub231ps	%zmm2, %zmm11, %zmm5
	vfmsub231ps	%zmm2, %zmm29, %zmm7
	vmovups	128(%rsp), %zmm2
	vmulps	%zmm2, %zmm7, %zmm8
	vmulps	%zmm2, %zmm5, %zmm2
	vrndscaleps	$4, %zmm2, %zmm2
	vrndscaleps	$4, %zmm8, %zmm31
.LBB0_44:
	movq	-8(%rsp), %rax
	subq	%r10, %rax
	cmpq	$32, %rax
	movl	$32, %ecx
	cmovgeq	%rcx, %rax
	vmovups	640(%rsp), %zmm8
	vfnmadd213ps	%zmm7, %zmm8, %zmm31
	vfnmadd213ps	%zmm5, %zmm8, %zmm2
	vmovups	576(%rsp), %zmm5
	vfnmadd213ps	%zmm6, %zmm5, %zmm11
	vfnmadd213ps	%zmm4, %zmm5, %zmm29
	vmovups	512(%rsp), %zmm4
	vfnmadd213ps	%zmm3, %zmm4, %zmm21
	vfnmadd213ps	%zmm0, %zmm4, %zmm28
	vmulps	%zmm28, %zmm28, %zmm0
	vmulps	%zmm21, %zmm21, %zmm3
	vfmadd231ps	%zmm2, %zmm2, %zmm3
	vfmadd231ps	%zmm31, %zmm31, %zmm0
	vfmadd231ps	%zmm29, %zmm29, %zmm0
	vfmadd231ps	%zmm11, %zmm11, %zmm3
	vmulps	%zmm1, %zmm1, %zmm4
	vmulps	%zmm26, %zmm26, %zmm5
	vxorps	%xmm6, %xmm6, %xmm6
	vcmpltps	%zmm5, %zmm6, %k0
	vcmpltps	%zmm4, %zmm6, %k1
	kunpckwd	%k0, %k1, %k0
	vmovups	448(%rsp), %zmm4
	vcmpltps	%zmm4, %zmm3, %k1
	vcmpltps	%zmm4, %zmm0, %k2
	kunpckwd	%k1, %k2, %k1
	movq	$-1, %rcx
	shlxq	%rax, %rcx, %rax
	notl	%eax
	kmovd	%eax, %k2
	kandd	%k2, %k0, %k0
	kandd	%k1, %k0, %k1
	movabsq	$.LCPI0_4, %rax
	vbroadcastss	(%rax), %zmm20
	kshiftrd	$16, %k1, %k2
	vblendmps	%zmm0, %zmm20, %zmm5 {%k2}
	vrsqrt14ps	%zmm5, %zmm0
	vmulps	%zmm0, %zmm5, %zmm4
	movabsq	$.LCPI0_5, %rax
	vbroadcastss	(%rax), %zmm6
	vfmadd213ps	%zmm6, %zmm0, %zmm4
	movabsq	$.LCPI0_6, %rax
	vbroadcastss	(%rax), %zmm7
	vmulps	%zmm7, %zmm0, %zmm0
	vblendmps	%zmm3, %zmm20, %zmm3 {%k1}
	vrsqrt14ps	%zmm3, %zmm8
	vmulps	%zmm4, %zmm0, %zmm0
	vmulps	%zmm8, %zmm3, %zmm4
	vfmadd213ps	%zmm6, %zmm8, %zmm4
	vmulps	%zmm7, %zmm8, %zmm6
	vmulps	%zmm4, %zmm6, %zmm4
	vmovaps	%zmm26, %zmm27 {%k1} {z}
	vmovaps	%zmm1, %zmm30 {%k2} {z}
	vmulps	%zmm5, %zmm0, %zmm9
	vmulps	%zmm3, %zmm4, %zmm1
	vmulps	%zmm23, %zmm1, %zmm3
	vmulps	%zmm25, %zmm9, %zmm5
	cmpq	$0, 1624(%rsp)
	jne	.LBB0_45
	vmulps	%zmm5, %zmm5, %zmm6
	vmulps	%zmm3, %zmm3, %zmm7
	vmulps	%zmm7, %zmm7, %zmm8
	vmulps	%zmm6, %zmm6, %zmm10
	vmulps	%zmm6, %zmm10, %zmm6
	vmulps	%zmm7, %zmm8, %zmm7
	movabsq	$.LCPI0_10, %rax
	vbroadcastss	(%rax), %zmm8
	movabsq	$.LCPI0_11, %rax
	vbroadcastss	(%rax), %zmm10
	vaddps	%zmm8, %zmm5, %zmm12
	vfmadd213ps	%zmm10, %zmm6, %zmm5
	vmulps	%zmm12, %zmm5, %zmm15
	vrcp14ps	%zmm15, %zmm19
	vaddps	%zmm8, %zmm3, %zmm8
	vfmadd213ps	%zmm10, %zmm7, %zmm3
	vmulps	%zmm8, %zmm3, %zmm10
	vmovups	%zmm28, 64(%rsp)
	vmovaps	%zmm29, %zmm28
	vmovaps	%zmm31, %zmm29
	vmovaps	%zmm30, %zmm31
	vrcp14ps	%zmm10, %zmm30
	vfmsub213ps	%zmm20, %zmm19, %zmm15
	vfnmadd132ps	%zmm19, %zmm19, %zmm15
	vfmsub213ps	%zmm20, %zmm30, %zmm10
	vfnmadd132ps	%zmm30, %zmm30, %zmm10
	vmulps	%zmm3, %zmm10, %zmm3
	vmulps	%zmm5, %zmm15, %zmm5
	vmulps	%zmm12, %zmm15, %zmm12
	vmulps	%zmm8, %zmm10, %zmm8
	movabsq	$.LCPI0_12, %rax
	vbroadcastss	(%rax), %zmm10
	vmulps	%zmm10, %zmm5, %zmm15
	vmulps	%zmm10, %zmm3, %zmm10
	vmulps	%zmm10, %zmm10, %zmm19
	vmulps	%zmm15, %zmm15, %zmm30
	vmovaps	%zmm21, %zmm18
	vmovaps	%zmm20, %zmm24
	vmulps	%zmm30, %zmm30, %zmm20
	vmulps	%zmm19, %zmm19, %zmm21
	vmulps	%zmm30, %zmm15, %zmm15
	vmulps	%zmm15, %zmm20, %zmm20
	vmulps	%zmm19, %zmm10, %zmm10
	vmulps	%zmm10, %zmm21, %zmm10
	movabsq	$.LCPI0_13, %rax
	vbroadcastss	(%rax), %zmm15
	vmulps	%zmm15, %zmm8, %zmm19
	vmulps	%zmm15, %zmm12, %zmm21
	movabsq	$.LCPI0_14, %rax
	vbroadcastss	(%rax), %zmm15
	vaddps	%zmm15, %zmm21, %zmm14
	vmovaps	%zmm27, %zmm30
	vmovaps	%zmm22, %zmm27
	vaddps	%zmm15, %zmm19, %zmm22
	vmulps	%zmm22, %zmm10, %zmm13
	vmulps	%zmm14, %zmm20, %zmm15
	vmulps	%zmm7, %zmm8, %zmm7
	vmulps	%zmm6, %zmm12, %zmm6
	vmulps	%zmm21, %zmm6, %zmm6
	vmulps	%zmm19, %zmm7, %zmm7
	vfmadd231ps	%zmm3, %zmm22, %zmm7
	vmovaps	%zmm27, %zmm22
	vmovaps	%zmm30, %zmm27
	vmovaps	%zmm31, %zmm30
	vmovaps	%zmm29, %zmm31
	vmovaps	%zmm28, %zmm29
	vmovups	64(%rsp), %zmm28
	vfmadd231ps	%zmm5, %zmm14, %zmm6
	movabsq	$.LCPI0_15, %rax
	vbroadcastss	(%rax), %zmm3
	vmulps	%zmm3, %zmm6, %zmm5
	vmulps	%zmm3, %zmm7, %zmm3
	vmulps	%zmm10, %zmm3, %zmm8
	vmulps	%zmm20, %zmm5, %zmm3
	vmovaps	%zmm24, %zmm20
	vmovaps	%zmm18, %zmm21
	jmp	.LBB0_47
.LBB0_30:
	vxorpd	%xmm3, %xmm3, %xmm3
.LBB0_49:
	movq	(%rsp), %rcx
	andq	1904(%rsp), %rcx
	movq	8(%rsp), %rax
	movq	1896(%rsp), %rdx
	leaq	(%rdx,%rax,8), %rax
	vmovsd	%xmm3, (%rax,%rcx,8)
	movq	16(%rsp), %rax
	movq	$0, (%rax)
	xorl	%eax, %eax
	addq	$1160, %rsp
	popq	%rbx
	popq	%r12
	popq	%r13
	popq	%r14
	popq	%r15
	popq	%rbp
	vzeroupper
	retq
.LBB0_1:
	xorl	%r8d, %r8d
	xorl	%edx, %edx
	jmp	.LBB0_29
.LBB0_14:
	xorl	%r8d, %r8d
	jmp	.LBB0_21
.LBB0_22:
	xorl	%edx, %edx
	jmp	.LBB0_29
